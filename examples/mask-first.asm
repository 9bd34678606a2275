; Taking a spin lock before masking interrupts deadlocks a single CPU.
;
; The book's P and V take the semaphore's spin lock and then mask. An interrupt in between runs a
; handler whose V spins on that lock for ever. Mask first, and unmask last. Do it by restoring the
; flags, because the handler's own V must not unmask.
;
; Source: Tarkov, 3.7.2.
;
;? explore => deadlock "CPU 0, in an interrupt handler, spins" "'mutex'"
;       the interrupt comes just after the lock is taken
;? explore -D FIX => ok
;       mask, lock, unlock, restore
;? explore -D FIX --cpus 2 => ok

.include "asm/machine.asm"

.equ FIX, 0
.cpus 1

.sync
mutex:  .dd 0
value:  .dd 0

proc _start
        mov     dword [VECTORS + 4 * VEC_TIMER], offset handler
        mov     dword [CPU_TIMER], 6
        sti
        call    V
        ret
endp

proc handler
        call    V
        iret
endp

proc V
        pushf
.if FIX
        cli
.endif
        probe   want, mutex
again:  lock bts dword [mutex], 0
        jc      again
        probe   acquire, mutex
.if !FIX
        cli
.endif
        inc     dword [value]
        probe   release, mutex
        mov     dword [mutex], 0
        popf
        ret
endp
