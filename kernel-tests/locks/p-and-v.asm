; A V may come at any point of a P. It must wake the sleeper, and the sleeper must see what came before it.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

semaphore done, 0
value:  .dd 0
.expect [done] == 0

proc main
        race    taker, giver
        jmp     wait_all
endp

proc taker
        on      sem_p, done
        assert  [value] == 1, "P passed before V"
        ret
endp

proc giver
        mov     dword [value], 1
        on      sem_v, done
        ret
endp
