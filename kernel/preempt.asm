; Preemption (Bovet and Cesati, 1.6.5.1).
;
; The timer's handler only notes that the slice is over. The switch comes at the next point where
; the nesting is 0: the end of the interrupt, or else preempt_enable. With PREEMPT=0 the only such
; point is the return to user mode.
;
; Disabling preemption keeps other processes off this CPU. It does nothing about other CPUs.

.scope kernel
.export preempt_disable, preempt_enable

proc timer_interrupt
        start_slice                     ; ask again later, in case this request cannot be met
        jmp     request_reschedule
endp

; Also the whole handler of an IPI.
proc request_reschedule
        cpuid   ecx
        mov     dword [reschedule + ecx*4], 1
        ret
endp

; preempt_if_due()
; Interrupts are masked, by `cli` alone.
proc preempt_if_due
        cpuid   ecx
        cmp     dword [reschedule + ecx*4], 0
        je      done
        cmp     dword [nesting + ecx*4], 0
        jne     done
        cmp     dword [current + ecx*4], 0
        je      done                    ; the idle process looks for itself
        tally   [counters + counter.preemptions]
        jmp     give_way
done:   ret
endp

; preempt_disable()
; Keeps the caller on this CPU until the matching preempt_enable. Interrupts are still served.
proc preempt_disable
        pushf
        cli
        cpuid   ecx
        add     dword [nesting + ecx*4], ONE_PREEMPT
        test    dword [nesting + ecx*4], PREEMPTS
        jz      overflow
        probe   await, [nesting + ecx*4]        ; on one CPU, these stretches take turns
        popf
        ret
overflow:
        panic   "nested too deeply"
endp

; preempt_enable()
proc preempt_enable
        pushf
        cli
        cpuid   ecx
        mov     edx, [nesting + ecx*4]
        and     edx, PREEMPTS
        require edx != 0, "no preempt_disable to undo"
        probe   signal, [nesting + ecx*4]
        sub     dword [nesting + ecx*4], ONE_PREEMPT
.if PREEMPT
        test    dword [esp], FLAG_INTERRUPTS
        jz      done                    ; a caller that has masked interrupts expects no switch
        call    preempt_if_due
.endif
done:   popf
        ret
endp

.endscope
