; Two CPUs take a student's lock for ever. lock.asm defines lock_acquire and lock_release, which get
; the CPU's id in eax and may change eax, ecx and edx.
;
;? explore => ok
;? explore --model tso => ok
;? explore --check starvation => ok

.cpus 2
.expect 0                               ; the run must never end

critical: .dd 0                         ; a name for the probes

proc _start
again:  probe   want, critical
        cpuid   eax
        call    lock_acquire
        probe   acquire, critical
        probe   progress
        probe   release, critical
        cpuid   eax
        call    lock_release
        jmp     again
endp

.include "lock.asm"
