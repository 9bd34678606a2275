; Tests the flag, and then sets it.

busy:   .dd 0

proc enter
        cmp     dword [busy], 0
        jne     enter
        mov     dword [busy], 1
        ret
endp

proc leave
        mov     dword [busy], 0
        ret
endp
