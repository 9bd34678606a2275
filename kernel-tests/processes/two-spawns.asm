; Two processes spawn at once, and there is one slot left. Exactly one gets it.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NPROC, 3

.include "../harness.asm"

semaphore never, 0
failures: .dd 0
.expect [failures] == 1

proc main
        race    try, try
        call    wait
        xor     eax, eax
        ret
endp

proc try
        fork    sem_p, offset never
        shr     eax, 31
        lock add [failures], eax
        ret
endp
