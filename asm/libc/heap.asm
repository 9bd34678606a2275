; malloc and free. The machine keeps the blocks, so that it can check every access to one, and so that
; each of these is a single step. It is told the caller's address, to say later where a block came from.

.include "common.asm"

.scope libc

.equ ALIGNMENT, 16

; A program may bring a malloc of its own. What strdup gives must then come from that.
.ifdef malloc
.equ OWN_MALLOC, 1
.else
.equ OWN_MALLOC, 0

function malloc, 1
        mov     edx, ALIGNMENT
        jmp     obtain
endp
.endif

; A new block holds zeros.
function calloc, 2
        mul     edx
        mov     edx, ALIGNMENT
        jnc     obtain
        mov     eax, -1                 ; more than there can be
        jmp     obtain
endp

function aligned_alloc, 2
        xchg    eax, edx
        jmp     obtain
endp
synonyms aligned_alloc, memalign

; obtain(eax = bytes, edx = alignment) -> eax = the block, or 0
; Jump here, so that the top of the stack is the program's call.
proc obtain
        mov     ecx, [esp]
        allocate eax, edx, ecx
        test    eax, eax
        jnz     done
        mov     eax, ENOMEM
        call    as_errno
        xor     eax, eax
done:   ret
endp

function posix_memalign, 3
        mov     r8d, [esp]
        allocate ecx, edx, r8d
        test    ecx, ecx
        jz      full
        mov     [eax], ecx
        return  0
full:   return  ENOMEM
endp

function free, 1
        test    eax, eax
        jz      done
        mov     ecx, [esp]
        deallocate eax, ecx
done:   ret
endp

; The block always moves, so that a stale pointer to it is found out.
function realloc, 2
        xchg    eax, edx
        mov     r8d, edx                ; the old block
        mov     edx, ALIGNMENT
        test    r8d, r8d
        jz      obtain
        mov     ecx, [esp]
        blocksize r9d, r8d
        test    eax, eax
        jz      drop
        cmp     r9d, eax
        cmova   r9d, eax
        allocate eax, edx, ecx
        test    eax, eax
        jz      done
copy:   sub     r9d, 1
        jb      drop
        mov     dl, [r8d + r9d]
        mov     [eax + r9d], dl
        jmp     copy
drop:   deallocate r8d, ecx
done:   ret
endp

function strdup, 1
        mov     edx, -1
        jmp     duplicate
endp

function strndup, 2
        jmp     duplicate
endp

; duplicate(eax = string, edx = the most bytes to take) -> eax = a copy, or 0
proc duplicate
        mov     r8d, eax
        xor     r9d, r9d
count:  cmp     r9d, edx
        je      counted
        cmp     byte [r8d + r9d], 0
        je      counted
        inc     r9d
        jmp     count
counted:
        lea     eax, [r9d + 1]
.if OWN_MALLOC
        push    r8d
        push    r9d
        push    eax
        call    malloc
        add     esp, 4
        pop     r9d
        pop     r8d
.else
        mov     ecx, [esp]
        allocate eax, ALIGNMENT, ecx
.endif
        test    eax, eax
        jz      done
        mov     byte [eax + r9d], 0
copy:   sub     r9d, 1
        jb      done
        mov     dl, [r8d + r9d]
        mov     [eax + r9d], dl
        jmp     copy
done:   ret
endp

.endscope
