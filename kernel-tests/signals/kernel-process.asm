; What a signal does to a process in kernel mode.

.include "../cases.asm"

semaphore never, 0
semaphore open, 1
semaphore started, 0

; It fails one interruptible sleep, and the next ends the process at signal_check.
;? run --entry case_check --cpus 1 => ok
;? explore --entry case_check --strategy random --schedules 50 => ok|incomplete
;? explore --entry case_check --cpus 3 --model tso --strategy random --schedules 30 => ok|incomplete
case check
        fork    checker
        mov     ebx, eax
        send_signal ebx, 32
        assert  eax == -1
        lea     eax, [ebx + 1]
        send_signal eax, 1
        assert  eax == -1
        send_signal ebx, SIGKILL
        on      sem_p, started
        send_signal ebx, SIGINT
        call    wait
        assert  edx == EXIT_SIGNALLED + SIGINT
endcase

proc checker
        on      sem_p_interruptible, never
        assert  eax == -1
        assert  edx == SIGKILL
        assert  [never] == 0
        call    signal_check
        on      sem_v, started
again:  pause
        call    signal_check
        jmp     again
endp

.macro victim routine, signal, status
        fork    routine
        mov     ebx, eax
        on      sem_p, started
        send_signal ebx, signal
        call    wait
        assert  edx == status
.endm

; SIGKILL ends it at yield or sleep_ticks, unless it listens for signals.
;? run --entry case_kill --cpus 1 --max-steps 200000 => ok
;? run --entry case_kill --cpus 2 --max-steps 200000 --quantum 25 => ok
;? run --entry case_kill --cpus 4 --max-steps 200000 --model tso => ok
case kill
        victim  listener, SIGKILL, SIGKILL
        victim  yielder, SIGKILL, EXIT_SIGNALLED + SIGKILL
        victim  poller, SIGTERM, SIGTERM
        victim  napper, SIGKILL, EXIT_SIGNALLED + SIGKILL
        victim  dozer, SIGKILL, EXIT_SIGNALLED + SIGKILL
endcase

proc listener
        on      sem_p_interruptible, open
        jmp     poller
endp

proc poller
        on      sem_v, started
again:  call    yield
        call    signal_take
        test    eax, eax
        jz      again
        ret
endp

proc yielder
        on      sem_v, started
again:  call    yield
        jmp     again
endp

proc dozer
        mov     ebx, 1000000
        jmp     napper
endp

proc napper
        on      sem_v, started
again:  mov     eax, ebx
        call    sleep_ticks
        jmp     again
endp

; It is in no system call, so there is none to abandon: sem_p_abortable sleeps on.
;? run --entry case_abortable --cpus 1 => ok
case abortable
        fork    sem_v, offset started
        send_signal 1, SIGINT
        on      sem_p_abortable, started
        assert  [started] == 0
endcase
