; Dekker's algorithm is right on paper, and needs two fences on an x86.
;
; Each CPU raises its flag and then reads the other's, trusting that one of them will see a flag.
; Under TSO a store waits in a buffer while later loads go ahead, so both may see none. A flag is
; raised in two places, and each needs its fence. asm/locks/dekker.asm is the lock to use.
;
; Source: the text on mutual exclusion, example 7.2, after Deitel.
;
;? explore --check starvation => ok
;       safe, and nobody starves, under sequential consistency
;? explore --model tso => exclusion
;       each reads the other's flag while its own is still in the buffer
;? explore --model tso -D FIX=FIRST => exclusion
;       the same, after a CPU has stood back and raised its flag again
;? explore --model tso -D FIX=SECOND => exclusion
;       the same, on the first try
;? explore --model tso -D FIX --check starvation => ok
;       with both fences

.equ FIX,       0                       ; 1: both fences
.equ FIRST,     2                       ; only the first
.equ SECOND,    3                       ; only the second
.cpus 2

.sync
wants:          .dd 0, 0
.sync
favoured:       .dd 0
section:        .dd 0                   ; a name for the probes

proc _start                             ; eax = us
        mov     edx, 1
        sub     edx, eax                ; the other

enter:  probe   want, section
        mov     dword [wants + eax*4], 1
.if FIX == 1 || FIX == FIRST
        mfence
.endif
look:   cmp     dword [wants + edx*4], 0
        je      inside
        cmp     [favoured], eax
        je      look
        mov     dword [wants + eax*4], 0
defer:  cmp     [favoured], eax
        jne     defer
        mov     dword [wants + eax*4], 1
.if FIX == 1 || FIX == SECOND
        mfence
.endif
        jmp     look

inside: probe   acquire, section
        probe   release, section
        mov     [favoured], edx
        mov     dword [wants + eax*4], 0

        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
        jnz     enter
        ret
endp
