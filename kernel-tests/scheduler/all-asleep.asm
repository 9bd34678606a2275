; When all sleep for good, the run ends at once and names the semaphore. Idle CPUs take no steps.
;
;? run --cpus 8 --max-steps 999 => deadlock "'never'"

.include "../harness.asm"

semaphore never, 0

proc main
        on      sem_p, never
        ret
endp
