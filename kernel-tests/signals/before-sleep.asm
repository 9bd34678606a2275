; A signal may come at any point of an interruptible sleep, and must end it. The sleeper has to look
; for one under the same lock that `kill` posts it under, or it can sleep on with the signal pending.
;
;? explore --entry case_semaphore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_channel --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_clock --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_semaphore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
;? explore --entry case_channel --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../cases.asm"

semaphore never, 0
spinlock guard
.expect [never] == 0

case semaphore
        race    in_p, killer
endcase

case channel
        race    in_sleep, killer
endcase

case clock
        race    in_ticks, killer
endcase

proc killer
        send_signal 2, SIGINT
        ret
endp

proc in_p
        on      sem_p_interruptible, never
        assert  eax == -1
        assert  edx == SIGINT
        ret
endp

proc in_sleep
        on      spin_lock, guard
        mov     edx, eax
        on      sleep_interruptible, never
        assert  eax == -1
        assert  edx == SIGINT
        on      spin_unlock, guard
        ret
endp

proc in_ticks
again:  mov     eax, 3
        call    sleep_ticks
        test    eax, eax
        jz      again
        assert  edx == SIGINT
        assert  [CLOCK_ALARM] == 0, "it ticks for nobody"
        ret
endp
