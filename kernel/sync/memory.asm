; The structured semaphore of kind `memory` (Tarkov, 3.12.1). Its elements are the free extents, in
; order of address, and no two of them touch. Its value is how many there are.
;
;       memory   pool, 8                ; room for 8 separate extents; none at first
;       FREE     pool, start, length
;       INSERT   pool, 0, n, extents    ; frees n extents at once; their addresses say where they go
;       ALLOCATE pool, length, [start]  ; the first that fits; sleeps until one does
;
; An extent that is freed merges with its neighbours. The pool deals only in numbers, and never
; touches the memory, so it can as well hand out disk blocks.

.include "structured.asm"

.scope kernel
.export extent, memory, ALLOCATE, FREE

.struct extent
start:  .dd 0
length: .dd 0
.ends

structured_kind memory_kind, extent.size, extents_freeing, 0, allocation
operation extents_freeing, 0, memory_insert
operation extent_freeing, 0, memory_free
operation allocation, memory_fit, memory_allocate

.macro memory name, capacity=16
        structured name, memory_kind, capacity, extent.size
.endm

.macro ALLOCATE place, length, start
.ifb start
.error "ALLOCATE needs a place for the extent's start, as in ALLOCATE pool, 16, [start]"
.endif
        do_by_kind dsem_kind.allocate, ALLOCATE, place, length, 0, start
.endm

.macro FREE place, start, length
        DO      extent_freeing, place, start, length
.endm

; memory_fit(eax = pool, edx = term) -> eax = 1, ecx = the first extent as long as x; or eax = 0
proc memory_fit
        mov     edx, [edx + term.x]
        require edx > 0, "a length of ", edx
        mov     r8d, [eax + ssem.value]
        mov     ecx, [eax + ssem.elements]
        lea     r8d, [ecx + r8d*8]
        xor     eax, eax
next:   cmp     ecx, r8d
        je      done
        cmp     [ecx + extent.length], edx
        jae     found
        add     ecx, extent.size
        jmp     next
found:  inc     eax
done:   ret
endp

proc memory_allocate
        push    eax
        push    edx
        call    memory_fit
        pop     edx
        pop     eax
        mov     r8d, [ecx + extent.start]
        mov     r9d, [edx + term.z]
        mov     [r9d], r8d
        mov     edx, [edx + term.x]
        add     [ecx + extent.start], edx
        sub     [ecx + extent.length], edx
        jz      extent_drop
        ret
endp

proc memory_free
        require [eax + ssem.kind] == offset memory_kind, "this is not a memory semaphore"
        mov     ecx, [edx + term.y]
        mov     edx, [edx + term.x]
        jmp     extent_free
endp

proc memory_insert
        require [edx + term.y] >= 0, "a count of ", [edx + term.y], " extents"
        push    ebx
        push    esi
        push    edi
        mov     ebx, eax
        mov     esi, [edx + term.z]
        mov     edi, [edx + term.y]
next:   dec     edi
        js      done
        mov     eax, ebx
        mov     edx, [esi + extent.start]
        mov     ecx, [esi + extent.length]
        call    extent_free
        add     esi, extent.size
        jmp     next
done:   pop     edi
        pop     esi
        pop     ebx
        ret
endp

; extent_free(eax = pool, edx = start, ecx = length)
proc extent_free
        require ecx > 0, "a length of ", ecx
        mov     r10d, edx
        add     r10d, ecx               ; its end
        jc      too_high
        mov     r8d, [eax + ssem.elements]
        mov     r9d, [eax + ssem.value]
        lea     r9d, [r8d + r9d*8]      ; the list's end
        xor     r11d, r11d              ; the extent below it, and r8d the one above

search: cmp     r8d, r9d
        je      below
        cmp     [r8d + extent.start], r10d
        jae     below
        mov     r11d, r8d
        add     r8d, extent.size
        jmp     search

below:  test    r11d, r11d
        jz      above
        push    ebx
        mov     ebx, [r11d + extent.start]
        add     ebx, [r11d + extent.length]
        cmp     ebx, edx
        pop     ebx
        ja      twice
        jb      above
        add     [r11d + extent.length], ecx
        cmp     r8d, r9d
        je      done
        cmp     [r8d + extent.start], r10d
        jne     done
        mov     ecx, [r8d + extent.length]      ; it filled a hole, and three become one
        add     [r11d + extent.length], ecx
        mov     ecx, r8d
        jmp     extent_drop

above:  cmp     r8d, r9d
        je      alone
        cmp     [r8d + extent.start], r10d
        jne     alone
        mov     [r8d + extent.start], edx
        add     [r8d + extent.length], ecx
done:   ret

alone:  push    ecx
        push    edx
        mov     edx, r8d
        sub     edx, [eax + ssem.elements]
        shr     edx, 3
        mov     ecx, 1
        call    ssem_open
        pop     dword [eax + extent.start]
        pop     dword [eax + extent.length]
        ret

twice:  panic   "part of the extent at ", edx, " is free already"
too_high:
        panic   "the extent at ", edx, " runs past the last address"
endp

; extent_drop(eax = pool, ecx = one of its extents)
proc extent_drop
        mov     edx, ecx
        sub     edx, [eax + ssem.elements]
        shr     edx, 3
        mov     ecx, 1
        jmp     ssem_close
endp

.endscope
