; A monitor made of Delta, where waiting and entering are one step.
;
; Customers wait for a loaf, enter the shop and take it. If the wait and the entry are two Deltas,
; two customers can see the same loaf: that is Mesa's problem. As terms of one Delta, the condition
; still holds when the customer is inside.
;
; Source: Tarkov, 3.12.
;
;? run => assertion "the shelf is empty"
;       the loaf has gone by the time the customer is inside
;? run -D FIX --check races,order => ok

.include "kernel/sync/delta-monitor.asm"
.include "kernel/sync/par.asm"

.equ FIX,       0
.equ LOAVES,    5                       ; for each of two customers
.cpus 3

delta_monitor   shop
delta_semaphore loaves, 0
shelf:  .dd 0                           ; the shop's own data

proc main
        PAR     customer, customer, baker
        print   2 * LOAVES, " loaves sold, ", [shelf], " left\n"
        ret
endp

proc baker
        mov     ebx, 2 * LOAVES
next:   mov     eax, 2
        call    sleep_ticks             ; baking
        DELTA_ENTER shop
        inc     dword [shelf]
        DELTA
        DO_ADD  loaves, 1
        DELTA_LEAVE shop
        OD
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp

proc customer
        mov     ebx, LOAVES
next:
.if FIX
        DELTA
        POSITIVE loaves
        DELTA_ENTER shop
        OD
.else
        POSITIVE loaves
        DELTA_ENTER shop
.endif
        assert  [shelf] > 0, "the shelf is empty"
        dec     dword [shelf]
        DELTA
        DO_ADD  loaves, -1
        DELTA_LEAVE shop
        OD
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp
