; Idle processes (Bach, 12.3.3.4).
;
; A CPU with nothing to run waits on a stack of its own, the one it had at reset. If it stayed on
; the last process's stack, its interrupts would write there while another CPU ran that process.
; An idle process is nothing but that stack, and is never on the run queue.
;
; A CPU marks itself idle; whoever makes a process ready marks it busy again and sends it an IPI.
; Both happen under run_lock, so each ready process finds either an idle CPU or one yet to look.

.scope kernel

idle_esp:       .space 4 * MAX_CPUS
cpu_busy:       .space 4 * MAX_CPUS     ; under run_lock
idle_count:     .dd 0                   ; under run_lock

; Every CPU but the first starts here, marked idle. Interrupts are masked throughout, except where shown.
proc idle
doze:   wfi                             ; still masked, so an IPI sent since we looked is still pending
        sti                             ; the handlers run here
        cli
        cpuid   ecx
        cmp     dword [reschedule + ecx*4], 0
        je      doze
        take    [run_lock]

.globl idle_dispatch
idle_dispatch:
        call    pick_next
        test    eax, eax
        jz      nothing
        call    switch_to
        jmp     idle_dispatch

nothing:
        cpuid   ecx
        mov     dword [CPU_PENDING], 1 << VEC_IPI       ; one sent while we were busy is stale
        mov     dword [reschedule + ecx*4], 0
        mov     dword [cpu_busy + ecx*4], 0
        inc     dword [idle_count]
        mov     eax, [CLOCK_TIME]       ; a spell's start is subtracted here, and its end added below
        neg     eax
        tally   [counters + counter.idle_time], eax
        drop    [run_lock]
        jmp     doze
endp

; wake_idle_cpu(eax = a process that has just become ready)
; Starts an idle CPU that may run it. The caller holds run_lock, and idle_count is not 0.
proc wake_idle_cpu
        mov     ecx, [eax + process.bound]
        dec     ecx
        js      search
        cmp     dword [cpu_busy + ecx*4], 0
        je      found
        ret
search: inc     ecx
        cmp     dword [cpu_busy + ecx*4], 0
        jne     search
found:  mov     dword [cpu_busy + ecx*4], 1
        dec     dword [idle_count]
        mov     eax, [CLOCK_TIME]
        tally   [counters + counter.idle_time], eax
        xor     eax, eax                ; the time goes no further, so the tools know that nothing waits for it
        mov     [CPU_IPI], ecx
        ret
endp

.endscope
