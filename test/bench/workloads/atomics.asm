; Takes a spin lock and a ticket, and adds to a total by compare-and-swap.
.data
busy:   .space 4
ticket: .space 4
total:  .space 4
.text
round:  mov     esi, 20000
again:  mov     eax, 1
        lock xchg dword ptr [busy], eax
        test    eax, eax
        jnz     again
        mov     ecx, 1
        lock xadd dword ptr [ticket], ecx
        mov     dword ptr [busy], 0
        mov     eax, dword ptr [total]
retry:  lea     edx, [eax + ecx]
        lock cmpxchg dword ptr [total], edx
        jne     retry
        dec     esi
        jnz     again
        ret
