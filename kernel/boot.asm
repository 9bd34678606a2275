; From reset to main, and from main to power-off.
;
; Nearly everything is laid out by the assembler, so there is little to do and nothing to wait for.
; The other CPUs go straight to their idle processes. They touch nothing shared until an interrupt
; comes, and none can come before CPU 0 has set the machine up.

.scope kernel
.export _start

.equ FAULT_STACK, 64

; Written once, before any other CPU wakes, and read with no lock.
.sync
cpu_count:      .dd 0
fault_stacks:   .stack FAULT_STACK, MAX_CPUS

; Every CPU starts here, with eax = its id and ebx = the number of CPUs.
proc _start
        imul    edx, eax, FAULT_STACK + STACK_GUARD
        add     edx, offset fault_stacks + FAULT_STACK + STACK_GUARD
        mov     [CPU_FAULT_STACK], edx
        test    eax, eax
        jnz     idle

        mov     [cpu_count], ebx
        call    set_vectors
        mov     eax, offset main
        xor     edx, edx
        call    spawn                   ; nobody counts as idle yet, so main starts on this CPU
        take    [run_lock]
        mov     dword [cpu_busy], 1
        dec     ebx
        mov     [idle_count], ebx
        jmp     idle_dispatch
endp

; A fault in kernel mode, but for a stack overflow, finds no handler: the machine reports it.
proc set_vectors
.irp vector, VEC_DIVIDE, VEC_EXECUTE, VEC_MEMORY, VEC_ALIGNMENT, VEC_PRIVILEGE, VEC_DEVICE
        mov     dword [VECTORS + 4 * vector], offset user_fault + VECTOR_USER_ONLY
.endr
        mov     dword [VECTORS + 4 * VEC_STACK], offset stack_overflow
        mov     dword [VECTORS + 4 * VEC_SYSCALL], offset syscall_entry + VECTOR_USER_ONLY
        mov     dword [VECTORS + 4 * VEC_TIMER], offset interrupt_entry
        mov     dword [VECTORS + 4 * VEC_IPI], offset interrupt_entry
        jmp     set_device_vectors
endp

; In kernel mode this runs on the CPU's fault stack, since the other has no room left.
proc stack_overflow
        test    dword [esp + FRAME_FLAGS], FLAG_USER
        jnz     user_fault
        panic   "the kernel stack is full: recurse less, or raise KERNEL_STACK from ", KERNEL_STACK
endp

; shutdown(eax = status)
; Process 1 has ended. Others may still be running, or holding buffers; nothing here waits for them.
proc shutdown
        mov     ebx, eax
        call    close_cache
        test    eax, eax
        jz      off
        kprintf "kernel: a delayed write failed, and its block is lost\n"
        test    ebx, ebx
        jnz     off
        inc     ebx                     ; a run that lost data must not pass for a success
off:    poweroff ebx
endp

.endscope
