; Numbers: reading them from text, making them up, and sorting.

.include "common.asm"

.scope libc

; read_number(eax = text, edx = where to put its end or 0, ecx = base or 0)
;   -> edx:eax = its size, r8d = -1 if it is negative and else 0, CF if the size is too large and so all ones
proc read_number
        push    ebx
        push    esi
        push    0                       ; becomes -1 if it is too large
        push    edx
        mov     r11d, eax               ; the end, so far
        lea     esi, [eax - 1]
space:  inc     esi
        movzx   eax, byte [esi]
        cmp     al, ' '
        je      space
        lea     edx, [eax - '\t']
        cmp     edx, '\r' - '\t'
        jbe     space

        xor     r8d, r8d
        cmp     al, '+'
        je      signed
        cmp     al, '-'
        jne     prefix
        dec     r8d
signed: inc     esi

prefix: mov     edx, 10                 ; the base that the text suggests
        cmp     byte [esi], '0'
        jne     based
        mov     edx, 8
        test    ecx, ~16
        jnz     based
        mov     al, [esi + 1]
        or      al, 0x20
        cmp     al, 'x'
        jne     based
        mov     edx, 16
        lea     r11d, [esi + 1]
        add     esi, 2
based:  test    ecx, ecx
        cmovz   ecx, edx

        xor     r9d, r9d                ; r10d:r9d is the value
        xor     r10d, r10d
digit:  movzx   ebx, byte [esi]
        sub     ebx, '0'
        cmp     ebx, 10
        jb      known
        add     ebx, '0'
        or      ebx, 0x20
        sub     ebx, 'a'
        jb      done
        add     ebx, 10
known:  cmp     ebx, ecx
        jae     done
        inc     esi
        mov     r11d, esi
        mov     eax, r10d
        mul     ecx
        jc      large
        mov     r10d, eax
        mov     eax, r9d
        mul     ecx
        add     eax, ebx
        mov     r9d, eax
        adc     r10d, edx
        jnc     digit
large:  mov     r9d, -1
        mov     r10d, -1
        mov     [esp + 4], r10d
        jmp     digit

done:   pop     edx
        test    edx, edx
        jz      answer
        mov     [edx], r11d
answer: mov     eax, r9d
        mov     edx, r10d
        pop     ecx
        shr     ecx, 1
        pop     esi
        pop     ebx
        ret
endp

; at_most(edx:eax = size, r10d:r9d = limit, r8d = sign) -> edx:eax = the lesser of the two, with the sign
proc at_most
        cmp     r9d, eax
        mov     ecx, r10d
        sbb     ecx, edx
        jae     sign
        mov     eax, ERANGE
        call    as_errno
        mov     eax, r9d
        mov     edx, r10d
sign:   xor     eax, r8d
        xor     edx, r8d
        sub     eax, r8d
        sbb     edx, r8d
        ret
endp

; read_signed(as read_number) -> edx:eax
proc read_signed
        call    read_number
        mov     r9d, -1
        mov     r10d, 0x7fffffff
        sub     r9d, r8d                ; there is one more negative number than positive
        sbb     r10d, r8d
        jmp     at_most
endp

function atoi, 1
        xor     edx, edx
        mov     ecx, 10
        jmp     read_signed
endp
synonyms atoi, atol, atoll

function strtoll, 3
        jmp     read_signed
endp
synonyms strtoll, strtoimax

function strtoull, 3
        call    read_number
        mov     r9d, -1
        mov     r10d, -1
        jnc     at_most
        mov     eax, ERANGE
        call    as_errno
        cdq
        ret
endp
synonyms strtoull, strtoumax

function strtol, 3
        call    read_number
        mov     r9d, 0x7fffffff
        sub     r9d, r8d
        xor     r10d, r10d
        jmp     at_most
endp

function strtoul, 3
        call    read_number
        test    edx, edx
        jz      fits
        xor     r8d, r8d
fits:   mov     r9d, -1
        xor     r10d, r10d
        jmp     at_most
endp

function abs, 1
        cdq
        xor     eax, edx
        sub     eax, edx
        ret
endp
synonyms abs, labs

; Each thread draws from a sequence of its own, so what it gets does not depend on the schedule.
.sync
seed:   .dd 1
.sync
draws:  .space 4 * MAX_CPUS

function srand, 1
        mov     [seed], eax
        cpuid   ecx
        mov     dword [draws + 4 * ecx], 0
        ret
endp
synonyms srand, srandom

function rand
        cpuid   ecx
        lea     eax, [draws + 4 * ecx]
        shl     ecx, 26
        imul    edx, [seed], 0x632be5ab
        add     edx, ecx
        jmp     draw
endp
synonyms rand, random, lrand48

function rand_r, 1
        xor     edx, edx
        jmp     draw
endp

; draw(eax = a counter, edx = which sequence) -> eax = 31 bits: the count, well stirred
proc draw
        mov     ecx, [eax]
        add     ecx, 0x9e3779b9
        mov     [eax], ecx
        lea     eax, [ecx + edx]
.irp factor, 0x85ebca6b, 0xc2b2ae35
        mov     edx, eax
        shr     edx, 15
        xor     eax, edx
        imul    eax, factor
.endr
        mov     edx, eax
        shr     edx, 16
        xor     eax, edx
        shr     eax, 1
        ret
endp

; Shell's sort: insertion sorts over a gap that shrinks to one element.
function qsort, 3
        mov     r8d, [esp + FOURTH]
        push    ebp
        mov     ebp, esp
        push    ebx
        push    esi
        push    edi
.equ FIRST, -16
.equ END, -20
.equ SIZE, -24
.equ ORDER, -28
.equ GAP, -32
        push    eax
        mov     ebx, edx
        imul    edx, ecx
        add     edx, eax
        push    edx
        push    ecx
        push    r8d
        push    ebx

shrink: mov     eax, [ebp + GAP]
        cmp     eax, 1
        jbe     done
        inc     eax
        xor     edx, edx
        mov     ecx, 3
        div     ecx
        mov     [ebp + GAP], eax
        imul    eax, [ebp + SIZE]
        mov     ebx, eax                ; the gap, in bytes
        mov     esi, [ebp + FIRST]
        add     esi, ebx
insert: cmp     esi, [ebp + END]
        jae     shrink
        mov     edi, esi
        add     esi, [ebp + SIZE]
sink:   mov     edx, edi
        sub     edi, ebx
        jb      insert
        cmp     edi, [ebp + FIRST]
        jb      insert
        mov     eax, edi                ; both ways, for either convention
        push    edx
        push    eax
        mov     ecx, [ebp + ORDER]
        call    ecx
        add     esp, 8
        test    eax, eax
        jle     insert
        mov     ecx, [ebp + SIZE]
        lea     r8d, [edi + ebx]
swap:   sub     ecx, 1
        jb      sink
        mov     al, [edi + ecx]
        mov     dl, [r8d + ecx]
        mov     [edi + ecx], dl
        mov     [r8d + ecx], al
        jmp     swap

done:   add     esp, 20
        pop     edi
        pop     esi
        pop     ebx
        pop     ebp
        ret
endp

.endscope
