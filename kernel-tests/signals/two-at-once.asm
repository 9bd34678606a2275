; A process takes one signal while another is posted. Neither may be lost, or come twice.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

semaphore sent, 0

proc main
        race    taker, sender
        jmp     wait_all
endp

proc sender
        send_signal 2, SIGTERM
        on      sem_v, sent
        ret
endp

proc taker
        send_signal 2, SIGINT
        pause                           ; so that, with SWAP, the sender starts while this one is pending
        call    signal_take
        assert  eax == SIGINT
        on      sem_p, sent
        call    signal_take
        assert  eax == SIGTERM, "the second signal was lost, or the first came back"
        call    signal_take
        assert  eax == 0
        ret
endp
