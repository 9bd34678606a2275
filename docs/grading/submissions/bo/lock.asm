; Peterson's lock: say that you want it, and let the other go first.

wants:  .dd 0, 0
turn:   .dd 0

proc lock_acquire
        mov     dword [wants + eax*4], 1
        xor     eax, 1
        mov     [turn], eax
        mfence
spin:   cmp     dword [wants + eax*4], 0
        je      done
        cmp     [turn], eax
        je      spin
done:   ret
endp

proc lock_release
        mov     dword [wants + eax*4], 0
        ret
endp
