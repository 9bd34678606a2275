; A lock that looks right: wait until the flag is clear, then set it.
;
; Both CPUs can see it clear before either sets it. With -D FIX one atomic step does both.

.cpus 2
.expect [total] == 2

busy:   .dd 0
total:  .dd 0

proc _start
.ifdef FIX
again:  mov     eax, 1
        lock xchg eax, [busy]
        test    eax, eax
        jnz     again
.else
again:  cmp     dword [busy], 0
        jne     again
        mov     dword [busy], 1
.endif
        probe   acquire, busy
        inc     dword [total]
        probe   release, busy
        mov     dword [busy], 0
        halt
endp

; What `smplab test` checks:
;? explore => exclusion
;? explore -D FIX => ok
