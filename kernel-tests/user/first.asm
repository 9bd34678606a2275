; For the tests of user mode: main runs `first` there, and ends with its status. `secret` is the kernel's.

.include "../harness.asm"

secret: .dd 0

proc main
        mov     eax, first
        call    spawn_user
        mov     ebx, eax
next:   call    wait
        cmp     eax, ebx
        jne     next
        mov     eax, edx
        ret
endp
