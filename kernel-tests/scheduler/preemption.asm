; When the timer may take the CPU away. Each case prints whether the child ran during a long loop,
; and whether it has run just after the protection ends.

.include "../cases.asm"

spinlock guard
ran:    .dd 0

proc child
        mov     dword [ran], 1
        ret
endp

proc work
        mov     ecx, 4 * TIME_SLICE + 100
busy:   dec     ecx
        jnz     busy
        print   [ran]
        ret
endp

;? run --entry case_plain --cpus 1 => ok "[11]"
;? run --entry case_plain --cpus 1 -D TIME_SLICE=1 => ok "[11]"
case plain
        fork    child
        call    work
        print   [ran]
endcase

;? run --entry case_yield --cpus 1 -D PREEMPT=0 => ok "[01]"
case yield
        fork    child
        call    work
        call    yield
        print   [ran]
endcase

;? run --entry case_disabled --cpus 1 => ok "[01]"
case disabled
        fork    child
        call    preempt_disable
        call    preempt_disable
        call    preempt_enable
        call    work
        call    preempt_enable
        print   [ran]
endcase

;? run --entry case_masked --cpus 1 => ok "[01]"
case masked
        fork    child
        call    irq_mask
        call    irq_mask
        call    irq_unmask
        call    work
        call    irq_unmask
        print   [ran]
endcase

; A spin lock leaves the mask as it found it.
;? run --entry case_locked --cpus 1 => ok "[01]"
case locked
        fork    child
        cli
        on      spin_lock, guard
        on      spin_unlock, guard
        call    work
        sti
        print   [ran]
endcase
