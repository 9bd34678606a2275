// Small programs that the explorer's tests share.

export const FLAG = `busy: .dd 0
proc _start
again:  cmp     dword [busy], 0
        jne     again
        mov     dword [busy], 1
        probe   acquire, busy
        probe   release, busy
        mov     dword [busy], 0
        halt
endp`;

export const COUNTER = `.expect [total] == 6
total:  .dd 0
proc _start
        mov     ebp, 3
again:  inc     dword [total]
        dec     ebp
        jnz     again
        ret
endp`;

export const LOCKED = `busy: .dd 0
turn:   .dd 0
proc _start
start:  probe   want, busy
again:  mov     eax, 1
        lock xchg eax, [busy]
        test    eax, eax
        jnz     again
        probe   acquire, busy
        xor     dword [turn], 1
        probe   release, busy
        mov     dword [busy], 0
.ifdef FOREVER
        probe   progress
        jmp     start
.endif
        halt
endp`;

export const PETERSON = `wants: .dd 0, 0
victim: .dd 0
proc _start
        mov     ebx, eax
        xor     ebx, 1
start:  probe   want, victim
        mov     dword [wants + eax*4], 1
        mov     [victim], eax
.ifdef FENCE
        mfence
.endif
again:  cmp     dword [wants + ebx*4], 0
        je      inside
        cmp     [victim], eax
        je      again
inside: probe   acquire, victim
        probe   progress
        probe   release, victim
        mov     dword [wants + eax*4], 0
        jmp     start
endp`;
