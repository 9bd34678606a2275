; The default table has room for over 64 processes, and says when it is full. The names `current`
; and `idle` are the kernel's too, and must not collide with a program's.
;
;? run --cpus 4 --quantum 100 => ok

.include "../../kernel/kernel.asm"

current: .dd 0

proc main
next:   mov     eax, idle
        call    spawn
        inc     dword [current]
        test    eax, eax
        jns     next
        assert  eax == -1
        assert  [current] == NPROC
        assert  NPROC > 64
        call    wait
        mov     ebx, eax
        mov     eax, idle
        call    spawn
        sub     eax, ebx
        ret
endp

proc idle
        ret
endp
