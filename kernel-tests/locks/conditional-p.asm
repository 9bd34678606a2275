; Two processes try for the one place in a semaphore. Exactly one gets it.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

semaphore seat, 1
winners: .dd 0
.expect [winners] == 1 && [seat] == 0

proc main
        race    try, try
        jmp     wait_all
endp

proc try
        on      sem_cp, seat
        lock add [winners], eax
        ret
endp
