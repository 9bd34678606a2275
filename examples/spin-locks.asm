; Every lock of the library guards one counter: see which are fair.
;
; KIND picks the lock. With ROUNDS=0 each CPU enters as often as it likes, which is what starvation
; needs. The ticket and bakery locks count upward without end, so give them a number of ROUNDS.
;
; Source: asm/locks/, which credits each.
;
;? explore -D KIND=NONE => assertion
;       with no lock, an increment is lost
;? run -D KIND=MCS -D ROUNDS=100 --cpus 8 --model tso --check races => ok
;       800 increments
;? explore -D KIND=TICKET --model tso => ok
;       safe on every schedule of two rounds
;? explore -D KIND=TTAS -D ROUNDS=0 --check starvation => starvation
;       nothing says whose turn it is
;? explore -D KIND=PETERSON -D ROUNDS=0 --check starvation => ok
;       the later arrival always gives way

.include "asm/locks/all.asm"

.equ KIND,      TICKET
.equ ROUNDS,    2
.cpus 2

.equ NONE,      0
.equ BIT,       1
.equ TAS,       2
.equ TTAS,      3
.equ RDCLR,     4
.equ CAS,       5
.equ DEKKER,    6
.equ PETERSON,  7
.equ DIJKSTRA,  8
.equ BAKERY,    9
.equ TICKET,    10
.equ MCS,       11
.equ VAX,       12

; All the locks are declared and called alike. This writes `KIND_what operand` for the one chosen.
.macro for_kind before, what, operand
.set NUMBER, 0
.irp kind, bit, tas, ttas, rdclr, cas, dekker, peterson, dijkstra, bakery, ticket, mcs, vax
.set NUMBER, NUMBER + 1
.if KIND == NUMBER
        before  \kind\()_\what operand
.endif
.endr
.endm

for_kind , lock, guard                  ; such as: ticket_lock guard
.if KIND == NONE
guard:  .dd 0
.elif KIND < NONE || KIND > VAX
.error "KIND must be one of the names above"
.endif

counter:        .dd 0
cpus:           .dd 0
.expect [counter] == ROUNDS * [cpus]

proc _start
        test    eax, eax
        jnz     begin
        mov     [cpus], ebx
begin:  mov     ebp, ROUNDS
        mov     eax, offset guard       ; the routines keep eax

again:  for_kind call, acquire          ; such as: call ticket_acquire
.if ROUNDS
        inc     dword [counter]
.endif
        for_kind call, release

.if ROUNDS
        dec     ebp
.else
        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
.endif
        jnz     again
        ret
endp
