; Tests and sets the flag in one step.

busy:   .dd 0

proc enter
        mov     eax, 1
        lock xchg eax, [busy]
        test    eax, eax
        jnz     enter
        ret
endp

proc leave
        mov     dword [busy], 0
        ret
endp
