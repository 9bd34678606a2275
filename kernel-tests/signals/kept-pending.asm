; A sleep that SIGKILL ends leaves that signal pending. Another that is posted meanwhile must not be lost.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete

.include "../harness.asm"

semaphore sent, 0

proc main
        race    sleeper, sender
        jmp     wait_all
endp

proc sender
        send_signal 2, SIGTERM
        on      sem_v, sent
        ret
endp

proc sleeper
        send_signal 2, SIGKILL
        call    kernel.interrupted      ; the end of such a sleep
        on      sem_p, sent
        call    signal_take
        assert  eax == SIGKILL
        call    signal_take
        assert  eax == SIGTERM, "the second signal was lost"
        ret
endp
