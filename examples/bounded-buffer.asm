; Producers and consumers with three semaphores, and the order of their P's.
;
; One semaphore counts free slots, one counts items, and one guards the buffer. A producer that takes
; the guard first and then finds no slot sleeps holding it, and no consumer can get in to make one.
;
; Source: Bach, 12.3.1; the problem is Dijkstra's.
;
;? run => deadlock "(producer) sleeps" "'slots'"
;       a producer waits for a slot while it holds `mutex`
;? run -D FIX --check races,order => ok
;       count first, then lock; every item arrives once

.include "kernel/sync/par.asm"

.equ FIX,       0
.equ SLOTS,     2
.equ ITEMS,     10                      ; from each of two producers
.cpus 3

semaphore slots, SLOTS
semaphore items, 0
semaphore mutex, 1
ring:   .space 4 * SLOTS
head:   .dd 0
tail:   .dd 0
sum:    .dd 0

.expect [sum] == ITEMS * (ITEMS + 1)

.macro P name
        mov     eax, offset name
        call    sem_p
.endm

.macro V name
        mov     eax, offset name
        call    sem_v
.endm

; Leaves the index in edx, and moves it on round the ring.
.macro step index
        mov     edx, [index]
        lea     eax, [edx + 1]
        cmp     eax, SLOTS
        jb      within
        xor     eax, eax
within: mov     [index], eax
.endm

proc main
        PAR     producer, producer, consumer, consumer
        print   "sum = ", [sum], "\n"
        ret
endp

proc producer
        mov     ebx, ITEMS
next:
.if FIX
        P       slots
        P       mutex
.else
        P       mutex
        P       slots
.endif
        step    tail
        mov     [ring + edx*4], ebx
        V       mutex
        V       items
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp

proc consumer
        mov     ebx, ITEMS
next:   P       items
        P       mutex
        step    head
        mov     eax, [ring + edx*4]
        add     [sum], eax
        V       mutex
        V       slots
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp
