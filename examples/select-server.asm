; An Ada task that keeps a stack, and accepts only the calls that it can serve.
;
; The data belongs to the task, so it needs no lock. Guards close `put` while the stack is full and
; `get` while it is empty, and callers of a closed entry simply wait. Without the guards the task
; accepts whatever comes.
;
; Source: Tarkov, 3.10 and 3.10.1.
;
;? run => assertion "` with the shelf"
;       the task accepts a call that it cannot serve
;? run -D FIX --check races,order => ok
;       every item arrives once

.include "kernel/sync/select.asm"
.include "kernel/sync/par.asm"

.equ FIX,       0
.equ ROOM,      2
.equ ITEMS,     10
.cpus 3

task  store, store_body
entry put, store
entry get, store
entry stop, store

shelf:  .space 4 * ROOM
sum:    .dd 0
.expect [sum] == ITEMS * (ITEMS + 1)

proc store_body
        xor     ebx, ebx                ; how many are on the shelf
again:  SELECT
.if FIX
        cmp     ebx, ROOM
        WHEN    l, put, on_put
        cmp     ebx, 0
        WHEN    g, get, on_get
.else
        ALWAYS  put, on_put
        ALWAYS  get, on_get
.endif
        ALWAYS  stop, on_stop
        END_SELECT

on_put: assert  ebx < ROOM, "accepted `put` with the shelf full"
        mov     [shelf + ebx*4], eax
        inc     ebx
        END_ACCEPT put
        jmp     again

on_get: assert  ebx > 0, "accepted `get` with the shelf empty"
        dec     ebx
        END_ACCEPT get, [shelf + ebx*4]
        jmp     again

on_stop:
        END_ACCEPT stop
        xor     eax, eax
        ret
endp

proc main
        START   store
        PAR     consumer, producer, producer
        CALL_ENTRY stop
        call    wait
        print   "sum = ", [sum], "\n"
        mov     eax, edx
        ret
endp

proc producer
        mov     ebx, ITEMS
next:   CALL_ENTRY put, ebx
        dec     ebx
        jnz     next
        ret
endp

proc consumer
        mov     ebx, 2 * ITEMS
next:   CALL_ENTRY get
        add     [sum], edx
        dec     ebx
        jnz     next
        ret
endp
