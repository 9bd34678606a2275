; Formatted text, for kprintf, tprintf and user mode's printf.
;
; A pattern may hold %d, %u, %x, %c, %s and %%. A width, as in %6d, pads a number on the left and a
; string on the right. A field with another letter, or with no value left for it, is shown as written.
;
; Text is gathered on the caller's stack and given to a sink in one piece, up to FORMAT_ROOM bytes
; at a time, so lines from several CPUs do not mix.
;
; The code stands in the user segment, where both modes may run it, and touches no global data.

.scope kernel

.equ FORMAT_ROOM, 128

.struct draft
sink:   .dd 0                           ; sink(eax = bytes, edx = count)
values: .dd 0                           ; how many are left
used:   .dd 0
text:   .space FORMAT_ROOM
.ends

.set VALUES, 0

.macro push_reversed first, rest...
.ifnb first
        push_reversed rest
        push    first
.endif
.endm

.macro count_values first, rest...
.ifnb first
.set VALUES, VALUES + 1
        count_values rest
.endif
.endm

; A call like any other. Each value is anything that `push` takes, except one based on esp.
.macro format_to output, pattern, values...
string: .asciz  pattern
.set VALUES, 0
        count_values values
        push_reversed values
        mov     eax, offset string
        mov     edx, esp
        mov     ecx, offset output
        mov     r8d, VALUES
        call    format
        add     esp, 4 * VALUES
.endm

.user

; format(eax = pattern, edx = the values, ecx = sink, r8d = how many values)
; Its helpers share three registers with it: esi is the place in the pattern, edi the next value,
; and ebx the draft.
proc format
        push    ebx
        push    esi
        push    edi
        sub     esp, draft.size
        mov     ebx, esp
        mov     esi, eax
        mov     edi, edx
        mov     [ebx + draft.sink], ecx
        mov     [ebx + draft.values], r8d
        mov     dword [ebx + draft.used], 0
next:   movzx   eax, byte [esi]
        inc     esi
        test    eax, eax
        jz      done
        cmp     eax, '%'
        je      field
        call    put_byte
        jmp     next
field:  call    put_field
        jmp     next
done:   call    flush_draft
        add     esp, draft.size
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; Reads a width and a letter from the pattern, and puts the value that they ask for.
proc put_field
        mov     r9d, esi
        xor     edx, edx
width:  movzx   ecx, byte [r9d]
        inc     r9d
        lea     eax, [ecx - '0']
        cmp     eax, 9
        ja      letter
        imul    edx, 10
        add     edx, eax
        jmp     width
letter: mov     eax, '%'
        cmp     ecx, eax
        cmove   esi, r9d
.irp each, 'd', 'u', 'x', 'c', 's'
        cmp     ecx, each
        je      known
.endr
        jmp     put_byte                ; the rest of it follows as plain text
known:  dec     dword [ebx + draft.values]
        js      put_byte
        mov     esi, r9d
        mov     eax, [edi]
        add     edi, 4
        cmp     ecx, 'c'
        je      put_byte
        cmp     ecx, 's'
        je      put_string
        jmp     put_number
endp

; put_string(eax = string, edx = width)
proc put_string
        push    esi
        push    edi
        mov     esi, eax
        mov     edi, edx
next:   movzx   eax, byte [esi]
        test    eax, eax
        jz      pad
        call    put_byte
        inc     esi
        dec     edi
        jmp     next
pad:    mov     eax, edi
        pop     edi
        pop     esi
        jmp     put_spaces
endp

; put_number(eax = value, edx = width, ecx = 'd', 'u' or 'x')
proc put_number
        push    esi
        sub     esp, 16                 ; the digits, written from the end
        lea     esi, [esp + 15]
        mov     byte [esi], 0
        mov     r8d, edx
        mov     r9d, 10
        xor     r10d, r10d              ; 1 if negative
        cmp     ecx, 'x'
        jne     signed
        mov     r9d, 16
signed: cmp     ecx, 'd'
        jne     digit
        test    eax, eax
        jns     digit
        neg     eax
        inc     r10d
digit:  xor     edx, edx
        div     r9d
        cmp     edx, 10
        jb      store
        add     edx, 'a' - '0' - 10
store:  add     edx, '0'
        dec     esi
        mov     byte [esi], dl
        dec     r8d
        test    eax, eax
        jnz     digit
        test    r10d, r10d
        jz      put
        dec     esi
        mov     byte [esi], '-'
        dec     r8d
put:    mov     eax, r8d
        call    put_spaces
        mov     eax, esi
        xor     edx, edx
        call    put_string
        add     esp, 16
        pop     esi
        ret
endp

; put_spaces(eax = how many; none if negative)
proc put_spaces
        push    eax
next:   dec     dword [esp]
        js      done
        mov     eax, ' '
        call    put_byte
        jmp     next
done:   pop     eax
        ret
endp

; put_byte(eax = byte)
proc put_byte
        mov     ecx, [ebx + draft.used]
        mov     byte [ebx + draft.text + ecx], al
        inc     ecx
        mov     [ebx + draft.used], ecx
        cmp     ecx, FORMAT_ROOM
        je      flush_draft
        ret
endp

proc flush_draft
        lea     eax, [ebx + draft.text]
        mov     edx, [ebx + draft.used]
        mov     dword [ebx + draft.used], 0
        jmp     [ebx + draft.sink]
endp

.endscope
