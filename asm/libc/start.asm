; From reset to main. Only CPU 0 runs at first. Each new thread takes another CPU out of reset, and
; comes through here too.
;
; C never touches r8d..r15d, so a thread keeps three facts of its own there:
;
;       r13d    how many recursive and error-checking mutexes it holds
;       r14d    1 if time passes, 0 in the explorer
;       r15d    its number less its CPU's id: 0 until CPUs are used a second time

.include "common.asm"
.include "exit.asm"

.scope libc
.export _start

.ifdef thread_main
.cpus MAX_CPUS
.else
.cpus 1
.endif

proc _start
        push    0
        tally   [esp]                   ; does nothing in the explorer
        pop     r14d

        ; The thread's `_Thread_local` variables lie at the top of its stack, just below the gs base.
        mov     r8d, __tls_size
.ifndef __stack_chk_fail                ; code that guards its stack reads [gs:0x14]
        test    r8d, r8d
        jz      ready
.endif
        sub     esp, 32
        and     esp, -__tls_align
        and     esp, -4
        mov     [esp], esp
        mov     dword [esp + 0x14], 0
        mov     r9d, esp
        wrgsbase r9d
        sub     esp, r8d
copy:   sub     r8d, 1
        jb      ready
        mov     r9b, [__tls_start + r8d]
        mov     [esp + r8d], r9b
        jmp     copy

ready:  and     esp, -16                ; compilers count on this at every call
.ifdef thread_main
        test    eax, eax
        jnz     thread_main
.endif
        mov     ebx, offset __init_array_start
next:   cmp     ebx, offset __init_array_end
        je      begin
        call    [ebx]                   ; a constructor
        add     ebx, 4
        jmp     next

begin:  push    0
        push    offset __argv + 4 * __argc      ; the environment is empty
        push    offset __argv
        push    __argc
        call    main
        jmp     leave_program
endp

; start_cpu(eax = its id, edx = routine, ecx = argument, esi = thread's number) -> ZF if it was free
proc start_cpu
        startcpu eax
        ret
endp

.endscope
