; Test-and-set is safe but unfair, and must swap no more than its flag.
;
; The book declares the flag as one byte and exchanges a whole dword with it, which also overwrites
; whatever lies next to it. The assembler warns of that. With a dword flag the lock is safe, but one
; CPU can lose every exchange to another that keeps coming back.
;
; Source: the text on mutual exclusion, examples 7.3 and 7.4.
;
;? explore => assertion
;       taking the lock wipes the byte after the flag
;? explore -D FIX => ok
;       safe
;? explore -D FIX --check starvation => starvation
;       the flag is set whenever the unlucky CPU tries

.equ FIX, 0
.cpus 2
.align 4

.sync
.if FIX
flag:   .dd 0
.else
flag:   .db 0
.endif
neighbour:
        .db     0

proc _start
enter:  probe   want, flag
again:  mov     eax, 1
        lock xchg eax, [flag]
        test    eax, eax
        jnz     again
        probe   acquire, flag

        mov     byte [neighbour], 7     ; the lock is meant to protect this
        assert  byte [neighbour] == 7, "someone else's exchange overwrote the neighbour"

        probe   release, flag
        mov     dword [flag], 0

        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
        jnz     enter
        ret
endp
