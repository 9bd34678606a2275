; A signal races with a V. Either may end the sleep, and neither may be lost. A second sleeper, who
; is not signalled, must get a V of its own whichever wins.
;
;? explore --cpus 3 --show [result] --strategy random --schedules 200 => ok|incomplete [[-1], [0]]
;? explore --model tso --check races,order --strategy random --schedules 20 => ok|incomplete
;? explore --cpus 1 --strategy random --schedules 20 => ok|incomplete

.include "../harness.asm"

semaphore gate, 0
victim_pid:     .dd 0
result:         .dd 1                   ; of the interruptible P
.expect [gate] == -[result]             ; the first V is left over just when the signal won

proc main
        mov     eax, victim
        call    spawn
        mov     [victim_pid], eax
        mov     eax, bystander
        call    spawn
        mov     eax, killer
        call    spawn
        call    dawdle
        on      sem_v, gate
        on      sem_v, gate
        jmp     wait_all
endp

proc dawdle
        push    ebx
        choose  ebx, 3
again:  dec     ebx
        js      done
        call    yield
        jmp     again
done:   pop     ebx
        ret
endp

proc victim
        on      sem_p_interruptible, gate
        mov     [result], eax
        test    eax, eax
        js      signalled
        on      sem_p, sent             ; V won, so the signal must be pending
        call    signal_take
        mov     edx, eax
signalled:
        assert  edx == SIGTERM, "the signal was lost"
        ret
endp

semaphore sent, 0

proc killer
        call    dawdle
        mov     eax, [victim_pid]
        mov     edx, SIGTERM
        call    kill
        assert  eax == 0, "kill failed"
        on      sem_v, sent
        ret
endp

proc bystander
        on      sem_p, gate
        ret
endp
