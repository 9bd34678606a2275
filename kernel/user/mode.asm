; User mode: starting a process there, going back there, and what happens when it faults.
;
; A user process runs code that was assembled after `.user`. It has a second stack, in the user
; segment; its kernel stack serves its system calls and interrupts. There is no paging, so user
; processes are kept from the kernel but not from one another.

.scope kernel
.export spawn_user

.user
user_stacks: .stack USER_STACK, NPROC
.kernel

; spawn_user(eax = entry, edx = argument) -> eax = pid; -1 if the table is full or it is no user code
proc spawn_user
        cmp     eax, __user_code_start
        jb      refused
        cmp     eax, __user_code_end
        jae     refused
        mov     ecx, 1
        jmp     create_process
refused:
        mov     eax, -1
        ret
endp

; enter_user_mode(eax = the running process, which is new)
proc enter_user_mode
        imul    edx, [eax + process.pid], USER_STACK + STACK_GUARD
        add     edx, offset user_stacks - 4
        mov     dword [edx], offset user_exit   ; where its entry returns to
        push    edx
        push    FLAG_USER | FLAG_INTERRUPTS
        push    dword [eax + process.entry]
        push    dword [eax + process.argument]
        cli
        call    before_user_mode
        pop     eax
        iret
endp

; before_user_mode()
; Every way to user mode passes here, with interrupts masked. The process holds nothing of the
; kernel's, so it can always be preempted, and always be ended.
proc before_user_mode
        call    preempt_if_due
        running eax
        cmp     dword [eax + process.signals], 0
        je      done                    ; one posted after this look is seen at the next tick
        sti
        call    signal_check
        cli
done:   ret
endp

fault_names:
        .dd     bad_divide, bad_execute, bad_memory, bad_alignment, bad_privilege, bad_stack, bad_device
bad_divide:     .asciz "division error"
bad_execute:    .asciz "jump to no instruction"
bad_memory:     .asciz "bad address"
bad_alignment:  .asciz "misaligned dword"
bad_privilege:  .asciz "privilege violation"
bad_stack:      .asciz "stack overflow"
bad_device:     .asciz "bad device access"

; The handler of every fault in user mode. It ends that process, and the rest go on.
proc user_fault
        sti
        movzx   esi, byte [esp + FRAME_VECTOR]
        mov     edi, [esp + FRAME_PC]
        call    getpid
        kprintf "kernel: process %d killed: %s at 0x%x\n", eax, [fault_names + esi*4], edi
        mov     eax, EXIT_SIGNALLED + SIGSEGV
        call    exit
endp

; user_range(eax = address, edx = count) -> eax = 0 if all those bytes are user data, else -1
; Changes no other register. Written so that no sum can wrap round.
proc user_range
        cmp     eax, __user_data_start
        jb      outside
        cmp     eax, __user_data_end
        ja      outside
        neg     eax
        add     eax, __user_data_end    ; the room from there to the end
        cmp     edx, eax
        ja      outside
        xor     eax, eax
        ret
outside:
        mov     eax, -1
        ret
endp

.endscope
