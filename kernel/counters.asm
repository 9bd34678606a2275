; Statistics. They are kept with `tally`, which needs no lock and which the explorer skips, so
; counting never makes two states differ. Each wraps round at 2^32.

.scope kernel
.export counter, counters_read

.struct counter
time:           .dd 0
cpus:           .dd 0
idle_time:      .dd 0           ; summed over the CPUs
switches:       .dd 0           ; times that a CPU turned to a process
preemptions:    .dd 0
sleeps:         .dd 0
contended:      .dd 0           ; times that spin_lock had to spin
interrupts:     .dd 0
queued:         .dd 0           ; interrupts that found their driver's semaphore taken
syscalls:       .dd 0
cache_hits:     .dd 0
cache_misses:   .dd 0
disk_reads:     .dd 0
disk_writes:    .dd 0
.ends

counters: .instance counter

; counters_read(eax = room for a `counter`)
proc counters_read
        push    ebx
        mov     ebx, eax
        take    [run_lock]              ; idle_time and idle_count change together
        mov     eax, ebx
        mov     edx, offset counters
        mov     ecx, counter.size
        call    copy_bytes
        mov     eax, [CLOCK_TIME]
        mov     [ebx + counter.time], eax
        imul    eax, [idle_count]       ; closes the spells of those idle now: see idle.asm
        add     [ebx + counter.idle_time], eax
        mov     eax, [cpu_count]
        mov     [ebx + counter.cpus], eax
        drop    [run_lock]
        pop     ebx
        ret
endp

.endscope
