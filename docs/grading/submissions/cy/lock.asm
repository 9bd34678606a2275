; Tests and sets the flag in one step.

busy:   .dd 0

proc lock_acquire
        mov     eax, 1
        lock xchg eax, [busy]
        test    eax, eax
        jnz     lock_acquire
        ret
endp

proc lock_release
        mov     dword [busy], 0
        ret
endp
