; printf by its own name, for code that does not get it from our <stdio.h>.

.include "output.asm"

.scope libc

synonyms __printf, printf

.endscope
