; Structured semaphores, Tarkov's "ВС-семафоры" (3.12.1): the count and the things counted, as one.
;
; Such a semaphore is a value, a sequence of that many elements, and a kind, which is the set of
; operations that it allows. This file has the kind `sequence`, and memory.asm has another.
;
;       sequence jobs, 8                ; room for 8 elements, of one dword unless a size is given
;       INSERT  jobs, m, n, elements    ; puts n elements after the mth; sleeps until there is room
;       REMOVE  jobs, m, n, room        ; takes the n after the mth; sleeps until they are there
;
; m = 0 is the front, and m = AT_END the end. Both are terms of Delta, and the value may be tested
; by POSITIVE or ZERO, so one Delta can move elements of several semaphores at once.

.include "delta.asm"

.scope kernel
.export ssem, structured_kind, structured, sequence, INSERT, REMOVE, AT_END, ssem_open, ssem_close

.equ AT_END, -1

.struct ssem
value:          .dd 0                   ; as in a dsem
kind:           .dd 0
capacity:       .dd 0
elements:       .dd 0                   ; their address
.ends
.equ ssem.SEMAPHORE, 1

; Declares a kind. INSERT, REMOVE and ALLOCATE will use these operations; 0 forbids one.
.macro structured_kind name, element_size, insert=0, remove=0, allocate=0
.if (element_size) < 1
.error "an element has at least 1 byte"
.endif
name:   .type   dsem_kind
        .dd     0, 0, insert, remove, allocate, element_size
.endm

; Declares an empty semaphore of any kind.
.macro structured name, kind, capacity, element_size
.if (capacity) < 1
.error "a structured semaphore needs room for at least 1 element"
.endif
name:   .type   ssem
        .dd     0, kind, capacity, elements
elements:
        .space  (capacity) * (element_size)
.endm

.macro sequence name, capacity, element_size=4
        structured_kind kind, element_size, sequence_insertion, sequence_removal
        structured name, kind, capacity, element_size
.endm

.macro INSERT place, after, count, elements
        do_by_kind dsem_kind.insert, INSERT, place, after, count, elements
.endm

.macro REMOVE place, after, count, room
        do_by_kind dsem_kind.remove, REMOVE, place, after, count, room
.endm

; What the kinds share: making and closing a gap in the sequence.

; ssem_open(eax = semaphore, edx = m, ecx = n) -> eax = the gap, edx = its size in bytes
; Makes room for n elements after the mth, and adds n to the value.
proc ssem_open
        mov     r8d, [eax + ssem.value]
        add     r8d, ecx
        require r8d <= [eax + ssem.capacity], "the semaphore is full, at ", [eax + ssem.capacity]
        call    ssem_locate
up:     cmp     ecx, eax
        je      done
        dec     ecx
        mov     r8b, byte [ecx]
        mov     byte [ecx + edx], r8b
        jmp     up
done:   ret
endp

; ssem_close(eax = semaphore, edx = m, ecx = n)
; Drops the n elements after the mth, and takes n from the value.
proc ssem_close
        mov     r8d, [eax + ssem.value]
        sub     r8d, ecx
        call    ssem_locate
        sub     ecx, edx
down:   cmp     eax, ecx
        jae     done
        mov     r8b, byte [eax + edx]
        mov     byte [eax], r8b
        inc     eax
        jmp     down
done:   ret
endp

; ssem_locate(eax = semaphore, edx = m, ecx = n, r8d = the new value)
;       -> eax = the address after the mth element, edx = the size of n, ecx = the old end
proc ssem_locate
        mov     r9d, [eax + ssem.kind]
        mov     r9d, [r9d + dsem_kind.element_size]
        mov     r10d, [eax + ssem.value]
        mov     [eax + ssem.value], r8d
        mov     r8d, [eax + ssem.elements]
        imul    edx, r9d
        lea     eax, [r8d + edx]
        mov     edx, ecx
        imul    edx, r9d
        imul    r10d, r9d
        lea     ecx, [r8d + r10d]
        ret
endp

; The kind `sequence`. In its terms x is m, y is n, and z is the caller's elements.

operation sequence_insertion, sequence_has_room, sequence_insert
operation sequence_removal, sequence_has_elements, sequence_remove

; Leaves n in ecx, and m in r8d with 0 for AT_END. Panics if no state could ever allow the term.
.macro sequence_operands
        mov     ecx, [edx + term.y]
        mov     r8d, [edx + term.x]
        require ecx >= 0, "a count of ", ecx, " elements"
        require r8d >= AT_END, "there is no element ", r8d
        cmp     r8d, AT_END
        jne     given
        xor     r8d, r8d
given:  mov     r9d, [eax + ssem.capacity]
        sub     r9d, ecx
        require r8d <= r9d, "the semaphore has room for only ", [eax + ssem.capacity], " elements"
.endm

; An insertion waits for the mth element to exist, as well as for room.
proc sequence_has_room
        sequence_operands
        mov     edx, [eax + ssem.value]
        xor     eax, eax
        cmp     edx, r8d
        jl      done
        cmp     edx, r9d
        setle   al
done:   ret
endp

proc sequence_has_elements
        sequence_operands
        add     ecx, r8d
        cmp     [eax + ssem.value], ecx
        mov     eax, 0
        setge   al
        ret
endp

proc sequence_insert
        push    dword [edx + term.z]
        mov     ecx, [edx + term.y]
        mov     edx, [edx + term.x]
        cmp     edx, AT_END
        cmove   edx, [eax + ssem.value]
        call    ssem_open
        mov     ecx, edx
        pop     edx
        jmp     copy_bytes
endp

proc sequence_remove
        mov     ecx, [edx + term.y]
        mov     r8d, [edx + term.x]
        cmp     r8d, AT_END
        jne     given
        mov     r8d, [eax + ssem.value]
        sub     r8d, ecx
given:  push    eax
        push    r8d
        push    ecx
        mov     r9d, [eax + ssem.kind]
        imul    ecx, [r9d + dsem_kind.element_size]
        imul    r8d, [r9d + dsem_kind.element_size]
        add     r8d, [eax + ssem.elements]
        mov     eax, [edx + term.z]
        mov     edx, r8d
        call    copy_bytes
        pop     ecx
        pop     edx
        pop     eax
        jmp     ssem_close
endp

.endscope
