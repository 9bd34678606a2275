; Making processes.
;
; A new process is given a stack that looks as if it had just called switch_to from the top of
; process_start. The scheduler then has no special case for it.

.scope kernel
.export spawn

; spawn(eax = entry, edx = argument) -> eax = the child's pid, or -1 if the table is full
; The child starts at `entry` with the argument in eax. Returning from there is exit(eax).
proc spawn
        xor     ecx, ecx
        jmp     create_process
endp

; create_process(eax = entry, edx = argument, ecx = 1 for user mode) -> eax = pid, or -1
proc create_process
        push    ebx
        mov     r8d, eax
        mov     r9d, edx
        mov     r10d, ecx
        take    [table_lock]
        call    claim_slot
        test    eax, eax
        jz      full
        mov     ebx, eax
        mov     [ebx + process.entry], r8d
        mov     [ebx + process.argument], r9d
        mov     [ebx + process.user], r10d
        mov     [ebx + process.listening], r10d ; user mode has its own moment to end
        call    prepare_stack
        push    dword [ebx + process.pid]
        take    [run_lock]              ; before table_lock goes, so that kill never finds it half made
        mov     eax, [esp]
        probe   spawn, eax, r8d
        mov     eax, ebx
        call    make_ready
        drop    [run_lock]
        drop    [table_lock]
        pop     eax
        pop     ebx
        ret
full:   drop    [table_lock]
        mov     eax, -1
        pop     ebx
        ret
endp

; claim_slot() -> eax = a slot, now a live child of the caller, or of main if that is a handler; or 0
; The caller holds table_lock. Changes only ecx and edx besides.
proc claim_slot
        mov     eax, offset processes
        mov     edx, 1
next:   cmp     dword [eax + process.life], UNUSED
        je      found
        add     eax, process.size
        inc     edx
        cmp     edx, NPROC
        jbe     next
        xor     eax, eax
        ret

found:  cmp     eax, [slots_end]
        jb      used_before
        add     dword [slots_end], process.size
        mov     [eax + process.pid], edx
        probe   sync, [eax + process.signals]   ; its owner looks at it without a lock
used_before:
        mov     dword [eax + process.life], ALIVE
        cpuid   ecx
        mov     edx, offset processes
        cmp     dword [nesting + ecx*4], ONE_HANDLER
        cmovb   edx, [current + ecx*4]
        mov     [eax + process.parent], edx
        ret
endp

; prepare_stack(eax = process)
; Changes only edx.
proc prepare_stack
        imul    edx, [eax + process.pid], KERNEL_STACK + STACK_GUARD
        add     edx, offset kernel_stacks - 4 - context.size
        mov     dword [edx + context.size], 0   ; no caller: backtraces end here
        mov     dword [edx + context.continue], offset process_start
        mov     dword [edx + context.depth], ONE_LOCK
        mov     dword [edx + context.flags], FLAG_INTERRUPTS
        mov     [eax + process.saved_esp], edx
        ret
endp

; Where switch_to first returns to, with run_lock held as after any switch.
proc process_start
        running r8d
        drop    [run_lock]
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        xor     register, register
.endr
        mov     eax, r8d
        cmp     dword [r8d + process.user], 0
        jne     enter_user_mode
        mov     eax, [r8d + process.argument]
        call    [r8d + process.entry]
        call    exit
endp

.endscope
