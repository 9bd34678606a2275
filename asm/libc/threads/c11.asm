; The functions of C11's <threads.h> that are not just another name for one of POSIX's.
; Its results have the numbers of POSIX's errors.

.include "thread.asm"
.include "mutex.asm"

.scope libc

function thrd_create, 3
        jmp     create
endp

function thrd_join, 2
        jmp     join
endp

function mtx_init, 2
        and     edx, RECURSIVE
        jmp     mutex_init
endp

.endscope
