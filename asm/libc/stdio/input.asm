; Input, from terminal 0, and the patterns of scanf. One thread at a time may read.

.include "../numbers.asm"
.include "format.asm"

.scope libc

.equ EOF, -1
.equ NOTHING, -2
.equ LONGEST_NUMBER, 32

held_back:      .dd NOTHING             ; a key that was read and not wanted

; next_key() -> eax = a byte or EOF. Keeps every other register.
proc next_key
        mov     eax, [held_back]
        mov     dword [held_back], NOTHING
        cmp     eax, NOTHING
        jne     done
again:  mov     eax, [TERMINALS + TERM_STATUS]
        test    eax, TERM_HAS_KEY
        jnz     take
        test    eax, TERM_AT_END
        mov     eax, EOF
        jnz     done
        pause
        jmp     again
take:   mov     eax, [TERMINALS + TERM_DATA]
done:   ret
endp

function getchar
        jmp     next_key
endp
synonyms getchar, getc, fgetc

function ungetc, 1
        mov     [held_back], eax
        ret
endp

function fgets, 2
        mov     r8d, eax
        mov     ecx, eax
next:   dec     edx
        jle     ended
        call    next_key
        test    eax, eax
        js      at_end
        mov     [ecx], al
        inc     ecx
        cmp     al, '\n'
        jne     next
ended:  mov     byte [ecx], 0
        return  r8d
at_end: cmp     ecx, r8d
        jne     ended
        return  0
endp

function sscanf
        mov     eax, [esp + 4]
        mov     edx, [esp + 8]
        lea     ecx, [esp + 12]
        jmp     scan
endp
synonyms sscanf, __isoc99_sscanf

function scanf
        xor     eax, eax
        mov     edx, [esp + 4]
        lea     ecx, [esp + 8]
        jmp     scan
endp
synonyms scanf, __isoc99_scanf

; peek(ebx = string, or 0 for the keyboard) -> eax = its next byte or EOF. Keeps every other register.
proc peek
        test    ebx, ebx
        jz      key
        movzx   eax, byte [ebx]
        test    eax, eax
        jnz     done
        return  EOF
key:    call    next_key
        mov     [held_back], eax
done:   ret
endp

; Passes the byte that `peek` gave. Keeps every register but ebx.
proc advance
        test    ebx, ebx
        jz      key
        inc     ebx
        ret
key:    mov     dword [held_back], NOTHING
        ret
endp

; is_space(eax) -> ZF. Keeps every register.
proc is_space
        cmp     eax, '\t'
        jb      done
        cmp     eax, '\r'
        ja      other
        cmp     eax, eax
        ret
other:  cmp     eax, ' '
done:   ret
endp

; skip_spaces() -> eax = as peek
proc skip_spaces
next:   call    peek
        call    is_space
        jnz     done
        call    advance
        jmp     next
done:   ret
endp

; scan(eax = string, or 0 for the keyboard; edx = pattern, ecx = the arguments) -> eax = how many it set
; Throughout, ebx is the input, esi the rest of the pattern, edi the next argument and ebp the count.
proc scan
        push    ebx
        push    esi
        push    edi
        push    ebp
        mov     ebx, eax
        mov     esi, edx
        mov     edi, ecx
        xor     ebp, ebp
next:   movzx   eax, byte [esi]
        inc     esi
        test    eax, eax
        jz      done
        call    is_space
        jnz     solid
        call    skip_spaces
        jmp     next
solid:  cmp     al, '%'
        jne     literal
        call    scan_field
        test    eax, eax
        jz      stopped
        inc     ebp
        jmp     next
literal:
        mov     edx, eax
        call    peek
        cmp     eax, edx
        jne     stopped
        call    advance
        jmp     next

stopped:
        call    peek
        test    ebp, ebp
        jnz     done
        cmp     eax, EOF
        cmove   ebp, eax
done:   mov     eax, ebp
        pop     ebp
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; scan_field() -> eax = 0 if the input does not match
proc scan_field
        assert  byte [esi] != '*', "scanf knows only %d %i %u %o %x %c and %s"
        call    read_count
        mov     r9d, eax                ; the width, or 0
        call    read_size
        mov     r10d, eax
        movzx   edx, byte [esi]
        inc     esi
        mov     r8d, [edi]
        add     edi, 4
        cmp     dl, 'c'
        je      char
        call    skip_spaces
        cmp     dl, 's'
        je      scan_word
        mov     ecx, 10
        cmp     dl, 'd'
        je      scan_number
        cmp     dl, 'u'
        je      scan_number
        mov     ecx, 8
        cmp     dl, 'o'
        je      scan_number
        mov     ecx, 16
        cmp     dl, 'x'
        je      scan_number
        xor     ecx, ecx
        assert  dl == 'i', "scanf knows only %d %i %u %o %x %c and %s"
        jmp     scan_number
char:   call    peek
        inc     eax
        jz      done
        call    advance
        lea     edx, [eax - 1]
        mov     [r8d], dl
done:   ret
endp

; scan_word(r8d = place, r9d = width) -> eax = its length
proc scan_word
        xor     ecx, ecx
next:   call    peek
        test    eax, eax
        js      ended
        call    is_space
        jz      ended
        call    advance
        mov     [r8d + ecx], al
        inc     ecx
        cmp     ecx, r9d
        jne     next
ended:  test    ecx, ecx
        jz      done
        mov     byte [r8d + ecx], 0
done:   return  ecx
endp

; scan_number(ecx = base, r8d = place, r9d = width, r10d = the place's size) -> eax = 0 if there is none
; It gathers bytes for as long as they could be the start of a number.
proc scan_number
        push    r8d
        push    r10d
        push    ecx
        push    r9d
        push    0                       ; the length
        sub     esp, LONGEST_NUMBER + 4
.equ TEXT, 4
.equ LENGTH, TEXT + LONGEST_NUMBER
.equ WIDTH, LENGTH + 4
.equ BASE, WIDTH + 4
.equ BYTES, BASE + 4
.equ PLACE, BYTES + 4
next:   call    peek
        mov     ecx, [esp + LENGTH]
        mov     [esp + TEXT + ecx], al
        mov     byte [esp + TEXT + ecx + 1], '0'        ; so that a sign or an x counts
        mov     byte [esp + TEXT + ecx + 2], 0
        call    is_space
        jz      ended
        lea     eax, [esp + TEXT]
        mov     edx, esp
        mov     ecx, [esp + BASE]
        call    read_number
        mov     eax, [esp]
        cmp     byte [eax], 0
        jne     ended
        cmp     byte [eax - 1], '0'
        jne     ended
        call    advance
        inc     dword [esp + LENGTH]
        mov     ecx, [esp + LENGTH]
        cmp     ecx, [esp + WIDTH]
        je      ended
        cmp     ecx, LONGEST_NUMBER - 3
        jb      next

ended:  mov     ecx, [esp + LENGTH]
        mov     byte [esp + TEXT + ecx], 0
        lea     eax, [esp + TEXT]
        mov     edx, esp
        mov     ecx, [esp + BASE]
        call    read_number
        apply_sign edx, eax, r8d
        lea     ecx, [esp + TEXT]
        sub     ecx, [esp]
        jz      done
        mov     r8d, [esp + PLACE]
        mov     r9d, [esp + BYTES]
store:  mov     [r8d], al
        shrd    eax, edx, 8
        shr     edx, 8
        inc     r8d
        dec     r9d
        jnz     store
done:   add     esp, PLACE + 4
        return  ecx
endp

.endscope
