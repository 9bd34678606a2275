; A handler that spins for a semaphore hangs the CPU that holds it.
;
; A handler may not sleep, so it loops on CP. If it has interrupted the holder, the holder cannot run
; until the handler returns. So whoever takes such a semaphore masks the interrupt first.
;
; Source: Bach, fig. 12.13.
;
;? explore => deadlock "CPU 0, in an interrupt handler, spins" "'device'"
;       the interrupt comes between P and V
;? explore -D FIX => ok
;       masked from before P until after V
;? explore -D FIX --cpus 2 => ok
;       a handler may spin for a holder on another CPU

.include "asm/machine.asm"
.include "asm/models/semaphore.asm"

.equ FIX, 0
.cpus 1

model_semaphore device, 1

proc _start
        mov     dword [VECTORS + 4 * VEC_TIMER], offset handler
        mov     dword [CPU_TIMER], 10
        sti

.if FIX
        cli
.endif
        P       device
        V       device
.if FIX
        sti
.endif
        ret
endp

proc handler
        push    r10d
        push    r11d
again:  CP      device
        jnz     again
        V       device
        pop     r11d
        pop     r10d
        iret
endp
