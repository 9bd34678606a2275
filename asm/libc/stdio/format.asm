; The patterns of printf. Text is gathered in a draft on the caller's own stack, so printing shares
; nothing between threads, and a line comes out in one piece.

.include "../string.asm"
.include "../wide.asm"

.scope libc

.equ PAGE, 256
.equ MOST_DIGITS, 24

.struct draft
next:   .dd 0                           ; where the next byte goes
room:   .dd 0                           ; how many more fit
total:  .dd 0
page:   .dd 0                           ; if not 0, the buffer, to be printed when it is full
.ends

; What stands between a % and its letter.
.struct field
flags:  .dd 0
width:  .dd 0
precision: .dd 0                        ; -1 if there is none
bytes:  .dd 0                           ; of the argument: 1, 2, 4 or 8
prefix: .dd 0                           ; up to three characters before the digits, the first lowest
digits: .space MOST_DIGITS
.ends

flag_letters:   .asciz "-0+ #"
.equ LEFT, 1
.equ ZEROS, 2
.equ PLUS, 4
.equ SPACE, 8
.equ MARKED, 16

; put(al = byte, ebx = draft). Keeps every register but r11d.
proc put
        inc     dword [ebx + draft.total]
        cmp     dword [ebx + draft.room], 0
        jne     store
        mov     r11d, [ebx + draft.page]
        test    r11d, r11d
        jz      done
        printmem r11d, PAGE
        mov     [ebx + draft.next], r11d
        mov     dword [ebx + draft.room], PAGE
store:  mov     r11d, [ebx + draft.next]
        mov     [r11d], al
        inc     dword [ebx + draft.next]
        dec     dword [ebx + draft.room]
done:   ret
endp

; repeat(al = byte, ecx = how often, if above 0)
proc repeat
next:   dec     ecx
        js      done
        call    put
        jmp     next
done:   ret
endp

; format(eax = draft, edx = pattern, ecx = the arguments)
; Throughout, ebx is the draft, esi the rest of the pattern, edi the next argument and ebp the field.
proc format
        push    ebx
        push    esi
        push    edi
        push    ebp
        sub     esp, field.size
        mov     ebp, esp
        mov     ebx, eax
        mov     esi, edx
        mov     edi, ecx
next:   mov     al, [esi]
        inc     esi
        test    al, al
        jz      done
        cmp     al, '%'
        je      convert
        call    put
        jmp     next
convert:
        call    read_field
        movzx   eax, byte [esi]
        test    eax, eax
        jz      done
        inc     esi
        call    put_field
        jmp     next
done:   add     esp, field.size
        pop     ebp
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; Reads up to the field's letter.
proc read_field
        xor     ecx, ecx
flag:   mov     dl, [esi]
        test    dl, dl
        jz      width
        mov     eax, offset flag_letters
        call    find
        test    eax, eax
        jz      width
        sub     eax, offset flag_letters
        bts     ecx, eax
        inc     esi
        jmp     flag

width:  call    read_count
        test    eax, eax
        jns     wide
        neg     eax
        or      ecx, LEFT
wide:   mov     [ebp + field.width], eax
        mov     [ebp + field.flags], ecx
        mov     eax, -1
        cmp     byte [esi], '.'
        jne     precise
        inc     esi
        call    read_count
precise:
        mov     [ebp + field.precision], eax
        mov     dword [ebp + field.prefix], 0
        call    read_size
        mov     [ebp + field.bytes], eax
        ret
endp

; read_count() -> eax = a number in the pattern, or for * the next argument. Keeps ecx.
proc read_count
        cmp     byte [esi], '*'
        jne     written
        inc     esi
        add     edi, 4
        return  [edi - 4]
written:
        xor     eax, eax
next:   movzx   edx, byte [esi]
        sub     edx, '0'
        cmp     edx, 10
        jae     done
        imul    eax, 10
        add     eax, edx
        inc     esi
        jmp     next
done:   ret
endp

; read_size() -> eax = the bytes that letters such as `ll` stand for
proc read_size
        mov     eax, 4
        xor     ecx, ecx                ; the letter before
next:   mov     dl, [esi]
        cmp     dl, 'h'
        je      halve
        cmp     dl, 'j'
        je      double
        cmp     dl, 'z'
        je      skip
        cmp     dl, 't'
        je      skip
        cmp     dl, 'l'
        jne     done
        cmp     cl, 'l'
        jne     skip
double: mov     eax, 8
        jmp     skip
halve:  shr     eax, 1
skip:   mov     cl, dl
        inc     esi
        jmp     next
done:   ret
endp

; put_field(eax = its letter)
proc put_field
        cmp     al, '%'
        je      put
        cmp     al, 's'
        je      put_string
        cmp     al, 'c'
        je      char
        mov     r8d, 10
        cmp     al, 'd'
        je      put_signed
        cmp     al, 'i'
        je      put_signed
        cmp     al, 'u'
        je      put_unsigned
        mov     r8d, 8
        cmp     al, 'o'
        je      put_unsigned
        mov     r8d, 16
        cmp     al, 'p'
        je      pointer
        mov     edx, eax
        or      dl, 0x20
        assert  dl == 'x', "printf knows only %d %i %u %o %x %X %c %s %p and %%: there is no floating point"
        jmp     put_unsigned

pointer:
        or      dword [ebp + field.flags], MARKED
        mov     al, 'x'
        cmp     dword [edi], 0
        jne     put_unsigned
        add     edi, 4
        mov     r8d, offset nil
        mov     r9d, 5
        jmp     put_text
char:   mov     r8d, edi
        add     edi, 4
        mov     r9d, 1
        jmp     put_text
nil:    .ascii  "(nil)"
endp

proc put_string
        mov     eax, [edi]
        add     edi, 4
        test    eax, eax
        jnz     given
        mov     eax, offset null
given:  mov     edx, [ebp + field.precision]
        call    length
        mov     r9d, eax
        jmp     put_text
null:   .asciz  "(null)"
endp

; next_integer() -> edx:eax = the next argument, shifted up by ecx bits so that its top bit is that of eax or edx
proc next_integer
        mov     eax, [edi]
        add     edi, 4
        xor     edx, edx
        imul    ecx, [ebp + field.bytes], -8
        cmp     ecx, -64
        jne     short
        mov     edx, [edi]
        add     edi, 4
short:  shl     eax, cl
        ret
endp

; put_signed(r8d = base)
proc put_signed
        call    next_integer
        sar     eax, cl
        cmp     ecx, -64
        je      whole
        cdq
whole:  mov     ecx, '-'
        test    edx, edx
        js      negative
        mov     ecx, '+'
        test    dword [ebp + field.flags], PLUS
        jnz     signed
        mov     ecx, ' '
        test    dword [ebp + field.flags], SPACE
        jnz     signed
        xor     ecx, ecx
        jmp     signed
negative:
        apply_sign edx, eax, -1
signed: mov     [ebp + field.prefix], ecx
        jmp     put_number
endp

; put_unsigned(eax = the field's letter, r8d = base)
proc put_unsigned
        mov     r9d, eax
        call    next_integer
        shr     eax, cl
        mov     ecx, eax
        or      ecx, edx
        jz      plain
        test    dword [ebp + field.flags], MARKED
        jz      plain
        cmp     r8d, 10
        je      plain
        mov     byte [ebp + field.prefix], '0'
        jb      plain
        mov     [ebp + field.prefix + 1], r9b
plain:  jmp     put_number
endp

; put_number(edx:eax = value, r8d = base, r9d = 'X' for capitals)
proc put_number
        push    esi
        push    edi
        mov     edi, 'a' - '0' - 10
        cmp     r9d, 'X'
        jne     cased
        mov     edi, 'A' - '0' - 10
cased:  lea     esi, [ebp + field.size]
        xor     r9d, r9d
next:   mov     ecx, eax
        or      ecx, edx
        jz      counted
        call    divide
        cmp     r10d, 10
        jb      digit
        add     r10d, edi
digit:  add     r10d, '0'
        dec     esi
        mov     [esi], r10b
        jmp     next

counted:
        mov     r8d, esi
        lea     r9d, [ebp + field.size]
        sub     r9d, r8d
        pop     edi
        pop     esi
        mov     r10d, [ebp + field.precision]
        test    r10d, r10d
        js      free
        and     dword [ebp + field.flags], ~ZEROS
        jmp     zeros
free:   mov     r10d, 1
zeros:  sub     r10d, r9d
        jns     put_padded
        xor     r10d, r10d
        jmp     put_padded
endp

; put_text(r8d = bytes, r9d = count)
proc put_text
        and     dword [ebp + field.flags], ~ZEROS
        xor     r10d, r10d
        jmp     put_padded
endp

; put_padded(r8d = bytes, r9d = count, r10d = zeros before them): the prefix too, and all to the field's width
proc put_padded
        mov     edx, [ebp + field.width]        ; what is left of it
        sub     edx, r9d
        sub     edx, r10d
        mov     eax, [ebp + field.prefix]
measured:
        test    eax, eax
        jz      pad
        dec     edx
        shr     eax, 8
        jmp     measured

pad:    test    edx, edx
        jle     prefix
        test    dword [ebp + field.flags], LEFT
        jnz     prefix
        mov     ecx, edx
        xor     edx, edx
        test    dword [ebp + field.flags], ZEROS
        jz      spaces
        add     r10d, ecx
        jmp     prefix
spaces: mov     al, ' '
        call    repeat

prefix: mov     eax, [ebp + field.prefix]
mark:   test    eax, eax
        jz      zeros
        call    put
        shr     eax, 8
        jmp     mark
zeros:  mov     al, '0'
        mov     ecx, r10d
        call    repeat
text:   sub     r9d, 1
        jb      after
        mov     al, [r8d]
        inc     r8d
        call    put
        jmp     text
after:  mov     al, ' '
        mov     ecx, edx
        jmp     repeat
endp

.endscope
