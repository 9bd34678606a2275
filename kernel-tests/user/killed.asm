; A signal ends a process wherever it waits, and leaves no trace of it in the semaphore.
;
;? run --cpus 1 => ok
;? run --cpus 3 --model tso => ok
;? explore --strategy random --schedules 30 => ok|incomplete
;? run --cpus 1 -D PREEMPT=0 => ok
;? run --cpus 2 -D PREEMPT=0 --quantum 25 => ok

.equ TIME_SLICE, 500

.include "first.asm"

.user
victims: .dd spinning, in_p, in_sleep, in_wait

proc first
        xor     ebx, ebx
next:   syscall SYS_SPAWN, [victims + ebx*4]
        mov     esi, eax
        choose  eax, 3
        syscall SYS_SLEEP
        syscall SYS_KILL, esi, SIGTERM
        syscall SYS_WAIT
        assert  eax == esi
        assert  edx == EXIT_SIGNALLED + SIGTERM
        inc     ebx
        cmp     ebx, 4
        jb      next
        syscall SYS_SEM_V, 0
        syscall SYS_SEM_CP, 0
        dec     eax
        ret
endp

proc spinning
again:  pause
        jmp     again
endp

proc in_p
        syscall SYS_SEM_P, 0
        ret
endp

proc in_sleep
again:  syscall SYS_SLEEP, 100000
        jmp     again
endp

proc in_wait
        syscall SYS_SPAWN, in_p_for_ever
        syscall SYS_WAIT
        ret
endp

proc in_p_for_ever
        syscall SYS_SEM_P, 1
        ret
endp
