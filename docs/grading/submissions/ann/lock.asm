; Tests the flag, and then sets it.

busy:   .dd 0

proc lock_acquire
        cmp     dword [busy], 0
        jne     lock_acquire
        mov     dword [busy], 1
        ret
endp

proc lock_release
        mov     dword [busy], 0
        ret
endp
