; An interrupt that finds the gate taken is run by the process that leaves, and still as a handler.
;
;? run --cpus 1 => ok "left ran"
;? run --cpus 1 -D SLEEP => assertion "called in an interrupt handler"

.include "../harness.asm"

.equ VECTOR, 19                         ; no device has it

driver          toy_driver, 0, 0, toy_control
driver_gate     toy_gate
device          toy, toy_driver, toy_gate
device_irq      toy_irq, toy, toy_interrupt

proc main
        mov     eax, DEV_SPARE
        mov     edx, offset toy
        call    dev_install
        mov     eax, VECTOR
        mov     edx, offset toy_irq
        call    dev_attach
        mov     eax, DEV_SPARE
        jmp     dev_control
endp

proc toy_control
        int     VECTOR
        print   "left "
        xor     eax, eax
        ret
endp

proc toy_interrupt
        print   "ran"
.ifdef SLEEP
        call    yield
.endif
        ret
endp
