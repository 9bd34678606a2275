; A signal and a V come together. If the V wins, P succeeds and the signal stays pending; if the
; signal wins, the V is left in the semaphore. Each wins on some schedule.
;
;? explore --show [result] --strategy bounded --preemptions 1 => ok|incomplete [[-1], [0]]
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

semaphore gate, 0
semaphore sent, 0
result: .dd 1
.expect [gate] == -[result]

proc main
        race    sleeper, both
        jmp     wait_all
endp

proc both
        send_signal 2, SIGTERM
        on      sem_v, gate
        on      sem_v, sent
        ret
endp

proc sleeper
        on      sem_p_interruptible, gate
        mov     [result], eax
        test    eax, eax
        js      signalled
        on      sem_p, sent
        call    signal_take
        mov     edx, eax
signalled:
        assert  edx == SIGTERM, "the signal was lost"
        ret
endp
