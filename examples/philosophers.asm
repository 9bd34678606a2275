; The dining philosophers, with ENQ and DEQ for forks, and then with Delta.
;
; Each takes the fork on the left and then the one on the right. If all take the left at once, all
; wait for ever. One mend is to take the lower-numbered fork first. Delta needs no order: it takes
; both in one step, or neither.
;
; Source: Tarkov, 3.8 and 3.12; the problem is Dijkstra's.
;
;? run => deadlock "a cycle of 5 waits"
;       a circle, each holding one fork and waiting for the next
;? run -D FIX --check races,order => ok
;       the lower fork first
;? run -D FIX=BOTH_AT_ONCE --check races,order => ok
;       with Delta

.include "kernel/sync/enq.asm"
.include "kernel/sync/delta.asm"
.include "kernel/sync/par.asm"

.equ FIX,               0
.equ BOTH_AT_ONCE,      2
.equ SEATS,             5
.equ MEALS,             5
.cpus 4

.if FIX == BOTH_AT_ONCE
delta_semaphore forks, 1, SEATS
.equ FORK, dsem.size
.else
resource forks, SEATS
.equ FORK, resource.size
.endif
uses:   .space 4 * SEATS                ; of each fork, and guarded by it

proc main
        PAR_FOR SEATS, philosopher
        mov     ebx, SEATS
check:  assert  [uses + ebx*4 - 4] == 2 * MEALS, "two philosophers had one fork"
        dec     ebx
        jnz     check
        print   SEATS, " philosophers ate ", MEALS, " meals each\n"
        ret
endp

proc philosopher                        ; eax = the seat
        mov     r12d, eax               ; the left fork
        lea     r13d, [eax + 1]         ; the right
        cmp     r13d, SEATS
        jb      seated
        xor     r13d, r13d
.if FIX == 1
        xchg    r12d, r13d              ; the last seat is the one whose right fork is the lower
.endif
seated: imul    esi, r12d, FORK
        imul    edi, r13d, FORK
        mov     ebx, MEALS

hungry:
.if FIX == BOTH_AT_ONCE
        DELTA
        POSITIVE [forks + esi], [forks + edi]
        DO_ADD  [forks + esi], -1
        DO_ADD  [forks + edi], -1
        OD
        call    eat
        DELTA
        DO_ADD  [forks + esi], 1
        DO_ADD  [forks + edi], 1
        OD
.else
        ENQ     [forks + esi]
        mov     eax, 2
        call    sleep_ticks             ; reaching for the other takes a while
        ENQ     [forks + edi]
        call    eat
        DEQ     [forks + edi]
        DEQ     [forks + esi]
.endif
        dec     ebx
        jnz     hungry
        xor     eax, eax
        ret
endp

proc eat
        inc     dword [uses + r12d*4]
        inc     dword [uses + r13d*4]
        ret
endp
