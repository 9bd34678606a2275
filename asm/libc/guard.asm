; For objects that were compiled with -fstack-protector. start.asm gives them their canary.

.include "common.asm"

.scope libc

function __stack_chk_fail
        misuse  "a function wrote past one of its local arrays"
        ret
endp
synonyms __stack_chk_fail, __stack_chk_fail_local

.endscope
