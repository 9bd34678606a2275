; The functions of <string.h> that need no heap.

.include "common.asm"

.scope libc

; Whole dwords are copied as such, since each access is a step that another thread can come between.
function memmove, 3
        mov     r8d, eax
        or      r8d, edx
        or      r8d, ecx
        mov     r9d, 1                  ; the size of a piece
        test    r8d, 3
        jnz     sized
        mov     r9d, 4
sized:  mov     r10d, r9d               ; from one piece to the next
        xor     r8d, r8d                ; the offset
        mov     r11d, eax
        sub     r11d, edx
        cmp     r11d, ecx
        jae     next
        neg     r10d                    ; the target starts inside the source: go from the end
        lea     r8d, [ecx + r10d]
next:   sub     ecx, r9d
        jb      done
        cmp     r9d, 4
        je      whole
        mov     r11b, [edx + r8d]
        mov     [eax + r8d], r11b
        add     r8d, r10d
        jmp     next
whole:  mov     r11d, [edx + r8d]
        mov     [eax + r8d], r11d
        add     r8d, r10d
        jmp     next
done:   ret
endp
synonyms memmove, memcpy

function memset, 3
        jmp     fill
endp

function bzero, 2
        mov     ecx, edx
        xor     edx, edx
        jmp     fill
endp

; fill(eax = place, dl = byte, ecx = count). Keeps eax.
proc fill
        movzx   edx, dl
        imul    edx, 0x01010101
        mov     r8d, eax
next:   cmp     ecx, 4
        jb      single
        test    r8d, 3
        jnz     single
        mov     [r8d], edx
        add     r8d, 4
        sub     ecx, 4
        jmp     next
single: sub     ecx, 1
        jb      done
        mov     [r8d], dl
        inc     r8d
        jmp     next
done:   ret
endp

function memcmp, 3
        mov     r10d, -1
        jmp     compare
endp
synonyms memcmp, bcmp

function strcmp, 2
        mov     ecx, -1
        xor     r10d, r10d
        jmp     compare
endp
synonyms strcmp, strcoll

function strncmp, 3
        xor     r10d, r10d
        jmp     compare
endp

; compare(eax, edx = bytes, ecx = the most to compare, r10d = the byte that ends them, or -1) -> eax
proc compare
        xor     r8d, r8d
next:   sub     ecx, 1
        jb      done
        movzx   r8d, byte [eax]
        movzx   r9d, byte [edx]
        inc     eax
        inc     edx
        sub     r8d, r9d
        jnz     done
        cmp     r9d, r10d
        jne     next
done:   return  r8d
endp

function strlen, 1
        mov     edx, -1
        jmp     length
endp

function strnlen, 2
        jmp     length
endp

; length(eax = string, edx = the most to count) -> eax = its length, r8d = the string. Keeps ecx and edx.
proc length
        mov     r8d, eax
        xor     eax, eax
next:   cmp     eax, edx
        je      done
        cmp     byte [r8d + eax], 0
        je      done
        inc     eax
        jmp     next
done:   ret
endp

; copy_text(r8d = target, edx = string, ecx = the most to copy) -> r8d = past the copy, ecx = what is left
; Writes no final zero. Keeps eax.
proc copy_text
next:   test    ecx, ecx
        jz      done
        mov     r9b, [edx]
        test    r9b, r9b
        jz      done
        mov     [r8d], r9b
        inc     r8d
        inc     edx
        dec     ecx
        jmp     next
done:   ret
endp

; copy_string(r8d = target, edx = string, ecx = the most to copy) -> r8d = the final zero. Keeps eax.
proc copy_string
        call    copy_text
        mov     byte [r8d], 0
        ret
endp

function strcpy, 2
        mov     r8d, eax
        mov     ecx, -1
        jmp     copy_string
endp

function stpcpy, 2
        mov     r8d, eax
        mov     ecx, -1
        call    copy_string
        return  r8d
endp

function strncpy, 3
        mov     r8d, eax
        call    copy_text
        push    eax
        mov     eax, r8d
        xor     edx, edx
        call    fill
        pop     eax
        ret
endp

function strcat, 2
        mov     ecx, -1
        jmp     append
endp

function strncat, 3
        jmp     append
endp

; append(eax = target, edx = string, ecx = the most to copy). Keeps eax.
proc append
        lea     r8d, [eax - 1]
next:   inc     r8d
        cmp     byte [r8d], 0
        jne     next
        jmp     copy_string
endp

function memchr, 3
next:   sub     ecx, 1
        jb      none
        cmp     [eax], dl
        je      done
        inc     eax
        jmp     next
none:   xor     eax, eax
done:   ret
endp

function strchr, 2
        jmp     find
endp

; find(eax = string, dl = byte) -> eax = where it first is, or 0. Keeps ecx and edx.
proc find
next:   mov     r8b, [eax]
        cmp     r8b, dl
        je      done
        inc     eax
        test    r8b, r8b
        jnz     next
        xor     eax, eax
done:   ret
endp

function strrchr, 2
        xor     ecx, ecx
next:   call    find
        test    eax, eax
        jz      done
        mov     ecx, eax
        inc     eax
        test    dl, dl
        jnz     next
done:   return  ecx
endp

function strstr, 2
from:   xor     ecx, ecx
next:   mov     r8b, [edx + ecx]
        test    r8b, r8b
        jz      done
        cmp     r8b, [eax + ecx]
        lea     ecx, [ecx + 1]
        je      next
        cmp     byte [eax], 0
        lea     eax, [eax + 1]
        jne     from
        xor     eax, eax
done:   ret
endp

function strspn, 2
        mov     ecx, 1
        jmp     span
endp

function strcspn, 2
        xor     ecx, ecx
        jmp     span
endp

; span(eax = string, edx = set, ecx = 1 for bytes in it or 0 for those outside) -> eax = how many lead
; Leaves the set in r10d, and in r9d where those bytes end.
proc span
        mov     r9d, eax
        mov     r10d, edx
        mov     r11d, eax
next:   mov     dl, [r9d]
        test    dl, dl
        jz      done
        mov     eax, r10d
        call    find
        test    eax, eax
        setnz   al
        cmp     al, cl
        jne     done
        inc     r9d
        jmp     next
done:   mov     eax, r9d
        sub     eax, r11d
        ret
endp

token_rest:     .dd 0

function strtok, 2
        mov     ecx, offset token_rest
        jmp     next_token
endp

function strtok_r, 3
        jmp     next_token
endp

; next_token(eax = string or 0, edx = separators, ecx = where the rest is kept) -> eax = a token or 0
proc next_token
        push    ecx
        test    eax, eax
        jnz     skip
        mov     eax, [ecx]
skip:   mov     ecx, 1
        call    span
        mov     eax, r9d
        mov     edx, r10d
        xor     ecx, ecx
        call    span
        test    eax, eax
        cmovnz  eax, r11d
        cmp     byte [r9d], 0
        je      last
        mov     byte [r9d], 0
        inc     r9d
last:   pop     ecx
        mov     [ecx], r9d
        ret
endp

.endscope
