; Delta, and what is built from it: Petri nets, monitors and structured semaphores.

.include "../cases.asm"
.include "../../kernel/sync/petri.asm"
.include "../../kernel/sync/delta-monitor.asm"
.include "../../kernel/sync/memory.asm"

delta_semaphore p
delta_semaphore z, 1
delta_semaphore n
place token, 1
place spent
delta_monitor shop
semaphore plain, 1
sequence list, 4
sequence other, 4
sequence triples, 8, 3
memory pool
memory tiny, 1
letters: .ascii "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN"
text:   .space 16
numbers: .dd 1, 2, 3, 4
room:   .space 16
pieces: .dd 30, 10, 10, 10, 20, 10

proc all_three
        DELTA
        POSITIVE p
        ZERO    z
        NEGATIVE n
        DO_ADD  p, 10
        DO_SET  z, 7
        DO_ADD  z, 1
        OD
        print   "go "
        ret
endp

proc at_zero
        ZERO    z
        print   "saw it"
        ret
endp

proc taker
        mov     ebx, eax
        FROM    p
        print   ebx
        ret
endp

proc relay
        DELTA
        FROM    spent
        TO      p
        OD
        ret
endp

proc trier
        DELTA
        FROM    p
        OD      refused
        print   "took "
        ret
refused:
        print   "refused "
        ret
endp

transition fire
        FROM    token
        ZERO    z
        TO      spent, spent
end_transition

proc on_alarm
        DELTA
        TO      p
        OD      done
done:   ret
endp

proc leaver
        DELTA_LEAVE shop
        ret
endp

proc remover
        REMOVE  list, 1, 2, room
        print   [room], [room + 4]
        ret
endp

proc inserter
        INSERT  list, AT_END, 2, numbers
        print   "in "
        ret
endp

proc mover
        DELTA
        REMOVE  list, AT_END, 1, room
        INSERT  other, 0, 1, room
        OD
        ret
endp

proc big_user
        ALLOCATE pool, 25, room
        print   "got ", [room], " "
        ret
endp

proc show_pool
        mov     ecx, [pool + ssem.value]
        mov     eax, [pool + ssem.elements]
next:   dec     ecx
        js      done
        print   [eax + extent.start], " ", [eax + extent.length], " "
        add     eax, extent.size
        jmp     next
done:   print   "\n"
        ret
endp

proc try_allocate
        DELTA
        ALLOCATE pool, ebx, room
        OD      none
        print   [room], "\n"
        ret
none:   print   "none\n"
        ret
endp

; A kind of a program's own: it keeps only the greatest number inserted.
structured_kind greatest_kind, 4, keeping
structured greatest, greatest_kind, 1, 4
operation keeping, 0, keep

proc keep
        mov     edx, [edx + term.z]
        mov     edx, [edx]
        mov     dword [eax + ssem.value], 1
        mov     eax, [eax + ssem.elements]
        cmp     edx, [eax]
        jl      done
        mov     [eax], edx
done:   ret
endp

; Waits for all three kinds of test at once, then acts in order.
;? run --entry case_predicate --cpus 1 --check races,order => ok "[1 2 3 go 11 8]"
;? run --entry case_predicate --cpus 3 --model tso --check races,order => ok "[1 2 3 go 11 8]"
case predicate
        fork    all_three
        settle
        DO_SET  p, 1
        DO_SET  n, -1
        settle
        print   "1 "
        DO_SET  p, 0
        DO_SET  z, 0
        settle
        print   "2 "
        DO_SET  n, 0
        DO_SET  p, 1
        settle
        print   "3 "
        DO_ADD  n, -1
        call    wait
        print   [p], " ", [z]
endcase

; Misses no state, however brief.
;? run --entry case_brief --cpus 1 --check races,order => ok "[saw it]"
;? run --entry case_brief --cpus 3 --model tso --check races,order => ok "[saw it]"
case brief
        fork    at_zero
        settle
        DO_SET  z, 0
        DO_SET  z, 1
endcase

; Serves the oldest sleeper first.
;? run --entry case_fifo --cpus 1 --check races,order => ok "[123]"
;? run --entry case_fifo --cpus 3 --model tso --check races,order => ok "[123]"
case fifo
.irp k, 1, 2, 3
        fork    taker, k
        settle
.endr
.rept 3
        TO      p
        call    wait
.endr
endcase

; Lets no newcomer ahead of a sleeper.
;? run --entry case_no_barging --cpus 1 --check races,order => ok "[1]"
;? run --entry case_no_barging --cpus 3 --model tso --check races,order => ok "[1]"
case no_barging
        fork    relay
        settle
        TO      spent
        DELTA
        FROM    spent
        OD      late
        print   "barged"
late:   print   [p]
endcase

; One sleeper's action lets an older one go.
;? run --entry case_chain --cpus 1 --check races,order => ok "[5]"
;? run --entry case_chain --cpus 3 --model tso --check races,order => ok "[5]"
case chain
        fork    taker, 5
        settle
        fork    relay
        settle
        TO      spent
endcase

; With a label, does not sleep.
;? run --entry case_trying --cpus 1 --check races,order => ok "[refused took refused ]"
;? run --entry case_trying --cpus 3 --model tso --check races,order => ok "[refused took refused ]"
case trying
        call    trier
        TO      p
        call    trier
        call    trier
endcase

; With a label, serves a handler.
;? run --entry case_handler --cpus 1 --check races,order => ok "[6]"
;? run --entry case_handler --cpus 3 --model tso --check races,order => ok "[6]"
case handler
        mov     eax, VEC_DISK + 3
        mov     edx, on_alarm
        call    irq_attach
        fork    taker, 6
        settle
        int     VEC_DISK + 3
endcase

; A transition waits on its inhibitor arc.
;? run --entry case_petri --cpus 1 --check races,order => ok "[020]"
;? run --entry case_petri --cpus 3 --model tso --check races,order => ok "[020]"
case petri
        fork    fire
        settle
        print   [spent]
        DO_SET  z, 0
        call    wait
        print   [spent], [token]
endcase

; A hang names the semaphore.
;? run --entry case_stuck => deadlock "process 2 (fire) sleeps" "semaphore 'token'" "by process 1"
case stuck
        FROM    token
        fork    fire
endcase

; REMOVE waits for its elements.
;? run --entry case_removal --cpus 1 --check races,order => ok "[wait 24]"
;? run --entry case_removal --cpus 3 --model tso --check races,order => ok "[wait 24]"
case removal
        fork    remover
        INSERT  list, 0, 2, numbers
        settle
        print   "wait "
        INSERT  list, 2, 1, [numbers + 12]
endcase

; INSERT waits for room.
;? run --entry case_full --cpus 1 --check races,order => ok "[full in ]"
;? run --entry case_full --cpus 3 --model tso --check races,order => ok "[full in ]"
case full
        INSERT  list, 0, 3, numbers
        fork    inserter
        settle
        print   "full "
        REMOVE  list, 0, 1, room
endcase

; One Delta moves an element between two.
;? run --entry case_moving --cpus 1 --check races,order => ok "[32]"
;? run --entry case_moving --cpus 3 --model tso --check races,order => ok "[32]"
case moving
        fork    mover
        INSERT  list, 0, 3, numbers
        REMOVE  other, 0, 1, text
        print   [text], [list]
endcase

; A program can add a kind.
;? run --entry case_own_kind --cpus 1 --check races,order => ok "[3]"
;? run --entry case_own_kind --cpus 3 --model tso --check races,order => ok "[3]"
case own_kind
.irp k, 4, 8, 0
        INSERT  greatest, 0, 1, [numbers + k]
.endr
        mov     eax, [greatest + ssem.elements]
        print   [eax]
endcase

; ALLOCATE waits until extents have merged.
;? run --entry case_merging --cpus 1 --check races,order => ok "[got 10 35 5 100 5 \n]"
;? run --entry case_merging --cpus 3 --model tso --check races,order => ok "[got 10 35 5 100 5 \n]"
case merging
        fork    big_user
        FREE    pool, 100, 5
        settle
        INSERT  pool, 0, 3, pieces
        call    wait
        call    show_pool
endcase

; Each misuse must panic, and say what is wrong.

;? run --entry case_doubled --cpus 1 => assertion "panic: delta_act: an earlier term of this Delta took what a later one needs"
case doubled
        FROM    token, token
endcase

;? run --entry case_plain --cpus 1 => assertion "panic: DELTA: this is not a Delta semaphore"
case plain
        POSITIVE plain
endcase

;? run --entry case_forbidden --cpus 1 => assertion "panic: DO_ADD: this kind of semaphore has no such operation"
case forbidden
        DO_ADD  list, 1
endcase

;? run --entry case_reenter --cpus 1 => assertion "panic: delta_enter_test: process 1 is already inside the monitor"
case reenter
        DELTA_ENTER shop
        DELTA_ENTER shop
endcase

;? run --entry case_leaver --cpus 1 => assertion "panic: delta_leave: process 2 is not inside the monitor"
case leaver
        DELTA_ENTER shop
        fork    leaver
endcase

;? run --entry case_oversize --cpus 1 => assertion "panic: sequence_has_room: the semaphore has room for only 4 elements"
case oversize
        INSERT  list, 0, 5, numbers
endcase

;? run --entry case_negative --cpus 1 => assertion "panic: sequence_has_elements: a count of -1 elements"
case negative
        REMOVE  list, 0, -1, room
endcase

;? run --entry case_no_remove --cpus 1 => assertion "panic: REMOVE: this kind of semaphore has no such operation"
case no_remove
        REMOVE  pool, 0, 1, room
endcase

;? run --entry case_no_allocate --cpus 1 => assertion "panic: ALLOCATE: this kind of semaphore has no such operation"
case no_allocate
        ALLOCATE list, 1, room
endcase

;? run --entry case_twice --cpus 1 => assertion "panic: extent_free: part of the extent at 10 is free already"
case twice
        FREE    pool, 10, 10
        FREE    pool, 10, 10
endcase

;? run --entry case_overlap_below --cpus 1 => assertion "panic: extent_free: part of the extent at 19 is free already"
case overlap_below
        FREE    pool, 10, 10
        FREE    pool, 19, 5
endcase

;? run --entry case_overlap_above --cpus 1 => assertion "panic: extent_free: part of the extent at 5 is free already"
case overlap_above
        FREE    pool, 10, 10
        FREE    pool, 5, 6
endcase

;? run --entry case_fragments --cpus 1 => assertion "panic: ssem_open: the semaphore is full, at 1"
case fragments
        FREE    tiny, 10, 1
        FREE    tiny, 20, 1
endcase

;? run --entry case_wrap --cpus 1 => assertion "panic: extent_free: the extent at -4 runs past the last address"
case wrap
        FREE    pool, -4, 8
endcase

;? run --entry case_nothing --cpus 1 => assertion "panic: memory_fit: a length of 0"
case nothing
        ALLOCATE pool, 0, room
endcase
