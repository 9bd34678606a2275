; A process may be preempted at any step and go on on another CPU. So a routine that reads `cpuid`
; must have interrupts masked for as long as it uses the answer.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --strategy random --schedules 300 => ok|incomplete

.include "../harness.asm"

spinlock guard
.sync
started: .dd 0
.sync
over:   .dd 0

proc main
        fork    mover, 0
        fork    mover, 1
        await   started
        call    getpid
        assert  eax == 1, "getpid gave another CPU's process"
        assert_unmasked
        send_signal 1, SIGINT
        call    signal_take
        assert  eax == SIGINT, "signal_take looked at another process"
        assert_unmasked
        call    preempt_disable
        assert_unmasked
        cpuid   ebx
        call    getpid
        cpuid   eax
        assert  eax == ebx, "moved with preemption disabled"
        call    preempt_enable
        assert_unmasked
        call    irq_mask
        call    irq_unmask
        assert_unmasked
        on      spin_lock, guard
        on      spin_unlock, guard
        assert_unmasked
        mov     dword [over], 1
        jmp     wait_all
endp

; Two of these keep both CPUs busy, so that main, once preempted, is picked up by the other CPU.
proc mover
        lock or [started], eax
again:  pause
        call    yield
        cmp     dword [over], 0
        je      again
        ret
endp
