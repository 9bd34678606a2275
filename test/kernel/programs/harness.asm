; For our own tests on the kernel: the shorthand of the tests that ship with it.

.include "kernel-tests/harness.asm"
