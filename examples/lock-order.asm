; Two semaphores taken in opposite orders deadlock.
;
; Each process gets its first and waits for its second, which the other has. Either take them in one
; order everywhere or, where that cannot be, take the second with CP and let go of the first if that
; fails. `--check order` sees the danger even in a run that got through.
;
; Source: Bach, figs. 12.11 and 12.12; Bovet and Cesati, 1.6.5.5.
;
;? explore => deadlock "cycle of 2" "'SA'" "'SB'"
;       each holds one and wants the other
;? run --check order --quantum 1000 => lock-order "'SA'" "'SB'"
;       this run did not hang, but another could
;? explore -D FIX --check order => ok
;       one order
;? explore -D FIX=BACK_OFF --check order => ok
;       CP, and back off

.include "asm/models/semaphore.asm"

.equ FIX,       0
.equ BACK_OFF,  2
.cpus 2

model_semaphore SA, 1
model_semaphore SB, 1

proc _start
        test    eax, eax
        jnz     process_b
        P       SA
        P       SB
        V       SB
        V       SA
        ret
endp

proc process_b
.if FIX == 1
        P       SA
        P       SB
.elif FIX == BACK_OFF
again:  P       SB
        CP      SA
        jz      both
        V       SB
        jmp     again
.else
        P       SB
        P       SA
.endif
both:   V       SA
        V       SB
        ret
endp
