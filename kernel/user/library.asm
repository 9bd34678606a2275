; What user code is given: system calls by name, and printf.

.scope kernel
.export syscall, printf

; syscall SYS_WRITE, DEV_TERMINAL, offset text, 5
; Each argument is anything that `push` takes, except one based on esp. Those left out are taken
; from eax, edx and ecx as they stand.
.macro syscall number, first, second, third
        push_reversed first, second, third
.ifnb first
        pop     eax
.endif
.ifnb second
        pop     edx
.endif
.ifnb third
        pop     ecx
.endif
        mov     r8d, number
        int     VEC_SYSCALL
.endm

; As kprintf, but from user mode, to terminal 0.
.macro printf pattern, values...
        format_to user_sink, pattern, values
.endm

.user

proc user_sink
        syscall SYS_WRITE, DEV_TERMINAL, eax, edx
        ret
endp

; A user process returns to here from its entry.
proc user_exit
        syscall SYS_EXIT
endp

.endscope
