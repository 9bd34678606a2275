; A caught signal fails the call, by longjmp or by -1, and the registers are kept.
;
;? run --cpus 1 --input 'no end of line' => ok
;? run --cpus 3 --input 'no end of line' --model tso => ok

.include "first.asm"

.user
room:   .dd 0

proc first
        syscall SYS_CATCH, SIGINT
        syscall SYS_SPAWN, sender
.set VALUE, 10
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        mov     register, VALUE
.set VALUE, VALUE + 1
.endr
        syscall SYS_SEM_P, 0
        assert  eax == -1
.set VALUE, 10
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        assert  register == VALUE
.set VALUE, VALUE + 1
.endr
        syscall SYS_READ, DEV_TERMINAL, offset room, 4
        assert  eax == -1
        syscall SYS_SIGNAL
        assert  eax == SIGINT
        syscall SYS_SLEEP, 1
        ret
endp

proc sender
        syscall SYS_KILL, 2, SIGINT
        ret
endp
