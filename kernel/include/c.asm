; The kernel for a C program, with routines in place of those of its macros that C cannot spell.
; smplab/kernel.h declares them. One that takes `...` finds all its arguments on the stack.

.include "kernel/kernel.asm"

.scope kernel
.export __smplab_kernel, __kprintf, __tprintf, __user_printf, __syscall, __may_sleep

.equ __smplab_kernel, 1

.if __c_lock != LOCK
.error "C and the kernel disagree about what a spin lock is made of: set LOCK with -D"
.endif

.macro format_for_c sink
        mov     eax, [esp + 4]
        lea     edx, [esp + 8]
        mov     ecx, offset sink
        mov     r8d, 0x7fffffff         ; the compiler has counted the values
        jmp     format
.endm

proc __kprintf
        format_for_c console_write
endp

proc __tprintf
        format_for_c terminal_sink
endp

proc __may_sleep
        may_sleep
        ret
endp

.user

proc __user_printf
        format_for_c user_sink
endp

; __syscall(eax, edx, ecx, and on the stack the number) -> eax, edx
proc __syscall
        mov     r8d, [esp + 4]
        int     VEC_SYSCALL
        ret
endp

.endscope
