; What compilers call where x86 has no instruction: 64-bit division, and counting bits.

.include "common.asm"

.scope libc

; Of two 64-bit arguments, `function` has put the first in edx:eax. This puts the second in r9d:r8d.
.equ SECOND, IN_REGISTERS ? 4 : 12
.macro two_wide
        mov     r8d, [esp + SECOND]
        mov     r9d, [esp + SECOND + 4]
.endm

; Negates high:low if `sign` is -1.
.macro apply_sign high, low, sign
        xor     low, sign
        xor     high, sign
        sub     low, sign
        sbb     high, sign
.endm

; divide(edx:eax, r9d:r8d) -> edx:eax = the quotient, r11d:r10d = the remainder. Unsigned.
proc divide
        test    r9d, r9d
        jnz     long
        mov     ecx, eax                ; a short divisor takes two of the machine's divisions
        mov     eax, edx
        xor     edx, edx
        div     r8d
        xchg    eax, ecx
        div     r8d
        mov     r10d, edx
        xor     r11d, r11d
        mov     edx, ecx
        ret

long:   mov     r10d, edx               ; the quotient has 32 bits: find them one at a time
        xor     r11d, r11d
        mov     ecx, 32
next:   add     eax, eax
        adc     r10d, r10d
        adc     r11d, r11d
        jc      take
        cmp     r10d, r8d
        mov     edx, r11d
        sbb     edx, r9d
        jb      skip
take:   sub     r10d, r8d
        sbb     r11d, r9d
        inc     eax
skip:   dec     ecx
        jnz     next
        xor     edx, edx
        ret
endp

; As divide, but signed. The remainder has the sign of the dividend.
proc divide_signed
        mov     ecx, edx
        sar     ecx, 31
        push    ecx
        apply_sign edx, eax, ecx
        mov     r10d, r9d
        sar     r10d, 31
        apply_sign r9d, r8d, r10d
        xor     ecx, r10d
        push    ecx
        call    divide
        pop     ecx
        apply_sign edx, eax, ecx
        pop     ecx
        apply_sign r11d, r10d, ecx
        ret
endp

.macro division quotient, remainder, both, routine
function \quotient, 2
        two_wide
        jmp     routine
endp

function \remainder, 2
        two_wide
        call    routine
        mov     edx, r11d
        return  r10d
endp

function \both, 2
        two_wide
        call    routine
        mov     ecx, [esp + SECOND + 8]
        test    ecx, ecx
        jz      done
        mov     [ecx], r10d
        mov     [ecx + 4], r11d
done:   ret
endp
.endm

.export __udivdi3, __umoddi3, __udivmoddi4, __divdi3, __moddi3, __divmoddi4
division __udivdi3, __umoddi3, __udivmoddi4, divide
division __divdi3, __moddi3, __divmoddi4, divide_signed

function __popcountsi2, 1
        popcnt  eax, eax
        ret
endp

function __popcountdi2, 2
        popcnt  eax, eax
        popcnt  edx, edx
        add     eax, edx
        ret
endp

function __ctzdi2, 2
        jmp     trailing_zeros
endp

function __ffsdi2, 2
        mov     ecx, eax
        or      ecx, edx
        jz      done
        call    trailing_zeros
        inc     eax
done:   ret
endp
synonyms __ffsdi2, ffsll

function ffs, 1
        tzcnt   eax, eax
        lea     eax, [eax + 1]
        jnc     done
        xor     eax, eax
done:   ret
endp
synonyms ffs, ffsl

; trailing_zeros(edx:eax) -> eax
proc trailing_zeros
        tzcnt   eax, eax
        jnc     done
        tzcnt   eax, edx
        add     eax, 32
done:   ret
endp

.endscope
