; The way into and out of every interrupt.
;
; A handler is an ordinary routine. It runs with interrupts masked, on the stack of whatever it
; interrupted, and so must never sleep. It may take spin locks, and call sem_v, sem_cp and wakeup.

.scope kernel
.export irq_attach

.equ FIRST_IRQ, VEC_TIMER

; An entry of `handlers`, the table in drivers/config.asm.
.struct handler
routine:        .dd 0
argument:       .dd 0
.ends

.equ SAVED_SIZE, 4 * 7                  ; the registers that a routine may change

proc interrupt_entry
.irp register, eax, ecx, edx, r8d, r9d, r10d, r11d
        push    register
.endr
        tally   [counters + counter.interrupts]
        cpuid   ecx
        add     dword [nesting + ecx*4], ONE_HANDLER
        movzx   edx, byte [esp + SAVED_SIZE + FRAME_VECTOR]
        lea     edx, [handlers + edx*8 - FIRST_IRQ * handler.size]
        mov     eax, [edx + handler.argument]
        call    [edx + handler.routine]
        cpuid   ecx
        sub     dword [nesting + ecx*4], ONE_HANDLER

        ; The handler is over. What follows is done as the interrupted process, and may switch.
        test    dword [esp + SAVED_SIZE + FRAME_FLAGS], FLAG_USER
        jz      to_kernel
        call    before_user_mode
        jmp     leave
to_kernel:
.if PREEMPT
        call    preempt_if_due
.endif
leave:
.irp register, r11d, r10d, r9d, r8d, edx, ecx, eax
        pop     register
.endr
        iret
endp

; irq_attach(eax = vector, edx = routine, ecx = argument)
; From now on that interrupt calls routine(argument), in place of any driver of the kernel's.
; The device must be quiet meanwhile.
proc irq_attach
        require eax >= VEC_ALARM, "vector ", eax, " is not a device's"
        require eax < VEC_SOFTWARE, "vector ", eax, " is not a device's"
        lea     r8d, [handlers + eax*8 - FIRST_IRQ * handler.size]
        mov     [r8d + handler.argument], ecx
        mov     [r8d + handler.routine], edx
        mov     dword [VECTORS + eax*4], offset interrupt_entry
        ret
endp

.endscope
