; What compilers call for an atomic object of 8 bytes whose alignment they do not trust, and for larger ones.

.include "threads/mutex.asm"

.scope libc

; The rest of a function(eax = place, ecx:edx = operand) -> edx:eax = what was there
; It puts `low` and `high` of the old value and the operand in its place.
.macro update low, high
        push    ebx
        mov     r8d, eax
        mov     r9d, edx
        mov     r10d, ecx
again:  mov     ebx, eax                ; at first a guess: a wrong one reads the true value
        mov     ecx, edx
        low     ebx, r9d
        high    ecx, r10d
        lock cmpxchg8b [r8d]
        jne     again
        pop     ebx
        ret
.endm

function __atomic_load_8, 1
        xor     edx, edx
        xor     ecx, ecx
        update  or, or
endp

function __atomic_exchange_8, 3
        update  mov, mov
endp
synonyms __atomic_exchange_8, __atomic_store_8

function __atomic_fetch_add_8, 3
        update  add, adc
endp

function __atomic_fetch_sub_8, 3
        update  sub, sbb
endp

function __atomic_fetch_and_8, 3
        update  and, and
endp

function __atomic_fetch_or_8, 3
        update  or, or
endp

function __atomic_fetch_xor_8, 3
        update  xor, xor
endp

.equ DESIRED, IN_REGISTERS ? 4 : 12

function __atomic_compare_exchange_8, 2
        push    ebx
        mov     r8d, eax
        mov     r9d, edx
        mov     ebx, [esp + 4 + DESIRED]
        mov     ecx, [esp + 4 + DESIRED + 4]
        mov     eax, [r9d]
        mov     edx, [r9d + 4]
        lock cmpxchg8b [r8d]
        pop     ebx
        jne     differs
        return  1
differs:
        mov     [r9d], eax
        mov     [r9d + 4], edx
        return  0
endp

function __atomic_is_lock_free, 1
        cmp     eax, 8
        setbe   al
        movzx   eax, al
        ret
endp

; Objects of any other size share one lock.
large_objects:  .instance mutex

function __atomic_load, 3
        mov     r8d, edx
        mov     r9d, ecx
        xor     r10d, r10d
        jmp     transfer
endp

function __atomic_store, 3
        mov     r8d, edx
        xor     r9d, r9d
        mov     r10d, ecx
        xor     r11d, r11d
        jmp     transfer
endp

function __atomic_exchange, 3
        mov     r8d, edx
        mov     r9d, [esp + FOURTH]
        mov     r10d, ecx
        xor     r11d, r11d
        jmp     transfer
endp

function __atomic_compare_exchange, 3
        mov     r8d, edx
        mov     r9d, ecx
        mov     r10d, [esp + FOURTH]
        mov     r11d, ecx
        jmp     transfer
endp

; transfer(eax = size, r8d = object, r9d = where to put its old value or 0, r10d = its new value or 0,
;          r11d = the value that it must have to be changed, or 0) -> eax = 1 if it was changed
proc transfer
        push    ebx
        mov     ebx, eax
        mov     eax, offset large_objects
        call    mutex_lock              ; of a plain mutex, these keep r8d..r11d
        test    r10d, r10d
        jz      move
        test    r11d, r11d
        jz      move
        mov     ecx, ebx
check:  sub     ecx, 1
        jb      move
        mov     al, [r8d + ecx]
        cmp     al, [r11d + ecx]
        je      check
        xor     r10d, r10d

move:   sub     ebx, 1
        jb      done
        mov     al, [r8d + ebx]
        test    r10d, r10d
        jz      report
        mov     dl, [r10d + ebx]
        mov     [r8d + ebx], dl
report: test    r9d, r9d
        jz      move
        mov     [r9d + ebx], al
        jmp     move

done:   mov     eax, offset large_objects
        call    mutex_unlock
        test    r10d, r10d
        setnz   al
        pop     ebx
        ret
endp

.endscope
