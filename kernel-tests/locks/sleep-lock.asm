; A release wakes the waiter, but the last holder may take the lock again first. The waiter must look again.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

sleeplock door
total:  .dd 0
.expect [total] == 4

proc main
        race    add_two, add_two
        jmp     wait_all
endp

proc add_two
.rept 2
        on      sleeplock_acquire, door
        pause
        inc     dword [total]
        on      sleeplock_release, door
.endr
        ret
endp
