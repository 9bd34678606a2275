; The scheduler: one run queue, served round robin by every CPU.
;
; run_lock is held across every switch: the process that leaves takes it, and the one that arrives
; drops it. So no other CPU can resume a process, or free it, while this one is still on its stack.
; (Bach's fig. 12.8 lets go before the switch, and two CPUs can end up on one stack.)

.scope kernel
.export yield

; A slice begins inside the switch. This covers the way out, so that even a slice of 1 gets work done.
.equ SWITCH_TIME, 100

spinlock run_lock
run_queue:      .dd run_queue, run_queue
current:        .space 4 * MAX_CPUS     ; the process that each CPU runs; 0 for its idle process
reschedule:     .space 4 * MAX_CPUS     ; 1 when the CPU should look at the run queue

; Starts a new time slice on this CPU.
.macro start_slice
        mov     dword [CPU_TIMER], TIME_SLICE + SWITCH_TIME
.endm

; make_ready(eax = process)
; The caller holds run_lock.
proc make_ready
        mov     dword [eax + process.state], READY
        insque  eax, [run_queue + process.prior_ready]
        cmp     dword [idle_count], 0
        jne     wake_idle_cpu
        ret
endp

; pick_next() -> eax = the first ready process that this CPU may run, off the queue; or 0
; The caller holds run_lock.
proc pick_next
        cpuid   ecx
        inc     ecx
        mov     eax, offset run_queue
next:   mov     eax, [eax + process.next_ready]
        cmp     eax, offset run_queue
        je      none
        mov     edx, [eax + process.bound]
        test    edx, edx
        jz      found
        cmp     edx, ecx
        jne     next
found:  remque  eax, eax
        ret
none:   xor     eax, eax
        ret
endp

; What switch_to leaves on the stack that it turns away from.
.struct context
flags:          .dd 0
depth:          .dd 0
registers:      .space 4 * 8
continue:       .dd 0
.ends

; switch_to(eax = process, or 0 for this CPU's idle process)
; The caller holds run_lock and no other. Returns when some CPU switches back, with run_lock held.
proc switch_to
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        push    register
.endr
        cpuid   ecx
.if !PREEMPT
        probe   signal, [current + ecx*4]       ; on one CPU, processes take turns by consent
.endif
        push    dword [nesting + ecx*4]         ; masking belongs to the process, not to the CPU
        push    dword [outer_flags + ecx*4]
        mov     edx, [current + ecx*4]
        mov     [current + ecx*4], eax
        mov     dword [reschedule + ecx*4], 0
        test    edx, edx
        jz      from_idle
        mov     [edx + process.saved_esp], esp
        mov     dword [edx + process.on_cpu], 0
        test    eax, eax
        jnz     to_process

        mov     dword [CPU_TIMER], 0            ; an idle CPU takes no ticks
        mov     edx, [idle_esp + ecx*4]
        probe   handoff, run_lock
        probe   idle
        mov     esp, edx
        jmp     arrived

from_idle:
        mov     [idle_esp + ecx*4], esp
to_process:
        mov     ebx, [eax + process.pid]
        require [eax + process.on_cpu] == 0, "process ", ebx, " is still on another CPU"
        mov     dword [eax + process.on_cpu], 1
        mov     dword [eax + process.state], RUNNING
        tally   [counters + counter.switches]
        start_slice
        mov     edx, [eax + process.saved_esp]
        probe   handoff, run_lock
        probe   switch, ebx
        mov     esp, edx

arrived:
        probe   adopt, run_lock
.if !PREEMPT
        probe   await, [current + ecx*4]
.endif
        pop     dword [outer_flags + ecx*4]
        pop     dword [nesting + ecx*4]
.irp register, r15d, r14d, r13d, r12d, ebp, edi, esi, ebx
        pop     register
.endr
        ret
endp

; switch_away()
; Gives the CPU to whoever is next. The caller holds run_lock and has set its own state.
proc switch_away
        call    pick_next
        jmp     switch_to
endp

; suspend(eax = guard, edx = ASLEEP or INTERRUPTIBLE, ecx = the running process)
; Drops the guard, sleeps until `resume` or a signal, and retakes the guard.
proc suspend
        push    eax
        mov     r8d, edx
        mov     r9d, ecx
        take    [run_lock]              ; before the guard goes: a waker needs both, so it waits
        cmp     r8d, INTERRUPTIBLE
        jne     block
        cmp     dword [r9d + process.signals], 0
        jne     signalled               ; kill posts under run_lock: now, or once we are asleep
block:  mov     [r9d + process.state], r8d
        tally   [counters + counter.sleeps]
        mov     eax, [r9d + process.channel]
        mov     edx, [r9d + process.peer]
        probe   block, eax, edx
        mov     eax, [esp]
        call    spin_unlock
        call    switch_away
        drop    [run_lock]
        pop     eax
        jmp     spin_lock
signalled:
        pop     eax
        lea     eax, [run_lock]
        jmp     spin_unlock
endp

; resume(eax = process)
; Makes it ready, unless it is not asleep: a signal came first, or it has yet to block.
proc resume
        mov     r8d, eax
        take    [run_lock]
        cmp     dword [r8d + process.state], ASLEEP
        jb      done
        mov     eax, r8d
        call    end_sleep
done:   drop    [run_lock]
        ret
endp

; end_sleep(eax = a sleeping process)
; The caller holds run_lock.
proc end_sleep
        mov     edx, [eax + process.pid]
        probe   wake, edx
        jmp     make_ready
endp

; yield()
proc yield
        may_sleep
        call    give_way
        jmp     end_if_killed
endp

; give_way()
; Goes to the end of the run queue, if anyone is on it.
proc give_way
        take    [run_lock]
        call    pick_next
        test    eax, eax
        jz      alone
        push    eax
        running eax
        call    make_ready
        pop     eax
        call    switch_to
        drop    [run_lock]
        ret
alone:  cpuid   ecx
        mov     dword [reschedule + ecx*4], 0
        start_slice
        drop    [run_lock]
        pause                           ; a loop round yield is a spin loop
        ret
endp

; move_to_cpu(eax = CPU id)
; Returns on that CPU. The caller has called irq_mask, which is what keeps it there.
proc move_to_cpu
        cpuid   ecx
        cmp     ecx, eax
        je      done
        push    ebx
        mov     ebx, [current + ecx*4]
        lea     r8d, [eax + 1]
        take    [run_lock]
        mov     [ebx + process.bound], r8d
        mov     eax, ebx
        call    make_ready
        dec     r8d
        mov     [CPU_IPI], r8d          ; cut its slice short: what it runs now can run here
        call    switch_away
        mov     dword [ebx + process.bound], 0
        drop    [run_lock]
        pop     ebx
done:   ret
endp

.endscope
