; SYS_SIGNAL cannot swallow a signal that is not caught.
;
;? run --cpus 3 --model tso => ok
;? explore --strategy random --schedules 100 => ok|incomplete

.include "first.asm"

.user

proc first
        syscall SYS_SPAWN, poller
        mov     ebx, eax
        syscall SYS_SLEEP, 1
        syscall SYS_KILL, ebx, SIGKILL
        syscall SYS_WAIT
        lea     eax, [edx - EXIT_SIGNALLED - SIGKILL]
        ret
endp

proc poller
again:  syscall SYS_SIGNAL
        assert  eax == 0
        pause
        jmp     again
endp
