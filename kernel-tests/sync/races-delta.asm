; A Delta goes to sleep at any point of another that lets it go.

.include "../cases.asm"

.include "../../kernel/sync/all.asm"

place token, 1
place spent
delta_semaphore owed, -1
delta_monitor shop
sequence list, 1
memory pool, 2
shared: .dd 0
six:    .dd 6
room:   .dd 0

;? explore --entry case_petri --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_petri --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case petri
        race    collect, spend
endcase

transition spend
        FROM    token
        TO      spent
end_transition

transition collect
        FROM    spent
        ZERO    token
end_transition

;? explore --entry case_monitor --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_monitor --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case monitor
        race    shopper, shopper
        call    wait
        assert  [shared] == 2
endcase

proc shopper
        DELTA
        NEGATIVE owed
        DELTA_ENTER shop
        OD
        inc     dword [shared]
        DELTA_LEAVE shop
        ret
endp

;? explore --entry case_sequence --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_sequence --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case sequence
        race    insert_two, remove_two
        assert  [room] == 6
endcase

proc insert_two
        INSERT  list, 0, 1, six
        INSERT  list, AT_END, 1, six
        ret
endp

proc remove_two
        REMOVE  list, 0, 1, room
        REMOVE  list, 0, 1, room
        ret
endp

;? explore --entry case_memory --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_memory --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case memory
        race    allocate, free_two
endcase

proc allocate
        ALLOCATE pool, 8, room
        assert  [room] == 16
        ret
endp

proc free_two
        FREE    pool, 20, 4
        FREE    pool, 16, 4
        ret
endp

; Two that do not sleep try for one token, and exactly one gets it.
;? explore --entry case_try --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_try --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case try
        race    grab, grab
        call    wait
        assert  [shared] == 1
endcase

proc grab
        DELTA
        FROM    token
        OD      refused
        lock inc dword [shared]
refused:
        ret
endp
