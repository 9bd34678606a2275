; A process that faults is killed, and the rest go on. The number of each fault comes before its report.
;
;? run => ok "0 kernel: process 3 killed: division error at 0x"
;? run => ok "1 kernel: process 3 killed: jump to no instruction at 0x"
;? run => ok "2 kernel: process 3 killed: bad address at 0x"
;? run => ok "3 kernel: process 3 killed: misaligned dword at 0x"
;? run => ok "4 kernel: process 3 killed: privilege violation at 0x"
;? run => ok "5 kernel: process 3 killed: privilege violation at 0x"
;? run => ok "6 kernel: process 3 killed: privilege violation at 0x"
;? run => ok "7 kernel: process 3 killed: privilege violation at 0x"
;? run => ok "8 kernel: process 3 killed: stack overflow at 0x"

.include "first.asm"

.user
faults: .dd divide, bad_jump, null, misaligned, peek, mask, call_kernel, interrupt, recurse
.equ FAULTS, 9

proc first
        xor     ebx, ebx
next:   print   ebx, " "
        syscall SYS_SPAWN, [faults + ebx*4]
        syscall SYS_WAIT
        assert  edx == EXIT_SIGNALLED + SIGSEGV
        inc     ebx
        cmp     ebx, FAULTS
        jb      next
        xor     eax, eax
        ret
endp

proc divide
        xor     ecx, ecx
        div     ecx
        ret
endp

proc bad_jump
        mov     eax, first + 1
        jmp     eax
endp

proc null
        mov     eax, [0]
        ret
endp

proc misaligned
        mov     eax, offset faults + 1
        mov     eax, [eax]
        ret
endp

proc peek
        mov     eax, [secret]
        ret
endp

proc mask
        cli
        ret
endp

proc call_kernel
        mov     eax, sem_v
        jmp     eax
endp

proc interrupt
        int     33
        ret
endp

proc recurse
        call    recurse
        ret
endp
