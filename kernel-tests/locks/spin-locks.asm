; Each of the four kinds of spin lock lets one CPU in at a time, and lets the next in afterwards.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D LOCK=LOCK_RDCLR --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D LOCK=LOCK_CAS --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D LOCK=LOCK_DIJKSTRA --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --strategy random --schedules 300 => ok|incomplete
;? explore -D LOCK=LOCK_DIJKSTRA --model tso --strategy random --schedules 300 => ok|incomplete

.include "../harness.asm"

spinlock guard
total:  .dd 0
.expect [total] == 4

proc main
        race    add_two, add_two
        jmp     wait_all
endp

proc add_two
.rept 2
        on      spin_lock, guard
        inc     dword [total]
        on      spin_unlock, guard
.endr
        ret
endp
