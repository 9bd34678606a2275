; A CPU counts as idle once, whatever interrupts it takes meanwhile, and never goes idle for nothing.

.include "../cases.asm"

semaphore go, 0

; Ticks come while it is idle.
;? run --entry case_ticks --cpus 1 => ok
case ticks
        settle
        assert  [kernel.idle_count] == 0
endcase

; An IPI that came while it was busy is still pending when it goes idle.
;? run --entry case_stale => ok
case stale
        fork    masked_sleeper
        linger
        assert  [kernel.idle_count] == 1
        on      sem_v, go
endcase

proc masked_sleeper
        call    irq_mask
        cpuid   eax
        mov     [CPU_IPI], eax
        on      sem_p, go
        jmp     irq_unmask
endp

; A process that yields to nobody keeps its CPU.
;? run --entry case_alone --cpus 1 => ok
case alone
        mov     ebx, [kernel.counters + counter.switches]
        call    yield
        assert  [kernel.counters + counter.switches] == ebx
endcase
