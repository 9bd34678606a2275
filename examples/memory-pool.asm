; A pool of memory as a semaphore: allocating sleeps, and freeing merges.
;
; Each worker needs two pieces. If it takes them one at a time, all can hold a first piece and wait
; for a second that will never be free. Asking for both at once cannot deadlock. The pieces go back
; separately and in any order, and the pool ends as the one extent that it began as.
;
; Source: Tarkov, 3.12.1 (the semaphore `memory`).
;
;? run => deadlock "'pool'"
;       every worker holds one piece, and the pool is empty
;? run -D FIX --check races,order => ok "at the end: 1\n"
;       the pool is whole again

.include "kernel/sync/memory.asm"
.include "kernel/sync/par.asm"

.equ FIX,       0
.equ WORKERS,   4
.equ ROUNDS,    10
.equ PIECE,     64
.equ SIZE,      WORKERS * PIECE
.cpus 4

memory  pool
arena:  .space SIZE
starts: .space 8 * WORKERS              ; each worker's two pieces
whole:  .dd 0

proc main
        FREE    pool, offset arena, SIZE
        PAR_FOR WORKERS, worker
        print   "free extents at the end: ", [pool + ssem.value], "\n"
        ALLOCATE pool, SIZE, whole      ; would sleep unless all had merged
        xor     eax, eax
        ret
endp

proc worker                             ; eax = its number
        lea     esi, [starts + eax*8]
        mov     ebx, ROUNDS
next:
.if FIX
        ALLOCATE pool, 2 * PIECE, [esi]
        mov     eax, [esi]
        add     eax, PIECE
        mov     [esi + 4], eax
.else
        ALLOCATE pool, PIECE, [esi]
        mov     eax, 2
        call    sleep_ticks             ; it works with the first for a while
        ALLOCATE pool, PIECE, [esi + 4]
.endif
        mov     edi, [esi]
        mov     [edi], esi
        call    yield
        assert  [edi] == esi, "another worker was given our memory"

        FREE    pool, [esi], PIECE
        FREE    pool, [esi + 4], PIECE
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp
