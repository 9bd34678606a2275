; Line editing: what each key does to a terminal's line, and its echo.
;
; Enter ends the line. Backspace or Delete erases a character. Ctrl-D ends the line with no newline,
; so on an empty one it reads as the end of input. A line that fills the buffer is delivered as it
; stands. Other control keys, and the sequences that arrow keys send, are ignored.

.scope kernel

.equ KEY_END,           4
.equ KEY_BACKSPACE,     8
.equ KEY_ESCAPE,        27
.equ KEY_DELETE,        127
.equ LONGEST_ECHO,      3

; edit_line(eax = tty, edx = key, ecx = the terminal's registers)
; The line is not complete, and the terminal has room for LONGEST_ECHO bytes.
proc edit_line
        mov     r8d, [eax + tty.last_key]
        mov     [eax + tty.last_key], edx
        cmp     edx, ' '
        jb      control
        cmp     dword [eax + tty.in_escape], 0
        jne     skip_escape
        cmp     edx, KEY_DELETE
        je      erase
        jmp     append

control:
        cmp     edx, KEY_ESCAPE
        sete    byte [eax + tty.in_escape]
        cmp     edx, KEY_BACKSPACE
        je      erase
        cmp     edx, '\t'
        je      append
        cmp     edx, KEY_END
        je      finish
        cmp     edx, '\r'
        je      newline
        cmp     edx, '\n'
        jne     done
        cmp     r8d, '\r'
        je      done                    ; CR LF is one Enter
newline:
        mov     edx, '\n'
        call    append
finish: mov     dword [eax + tty.complete], 1
done:   ret
endp

; skip_escape(eax = tty, edx = key, r8d = the key before)
; A sequence is ESC, then [ or O, then parameters, then a byte from @ up; or ESC and one other key.
proc skip_escape
        cmp     r8d, KEY_ESCAPE
        je      second
        cmp     edx, '@'
        jae     over
        ret
second: cmp     edx, '['
        je      done
        cmp     edx, 'O'
        je      done
over:   mov     dword [eax + tty.in_escape], 0
done:   ret
endp

; append(eax = tty, edx = key, ecx = registers)
; Keeps eax.
proc append
        mov     r8d, [eax + tty.length]
        mov     byte [eax + tty.line + r8d], dl
        mov     [ecx + TERM_DATA], edx
        inc     r8d
        mov     [eax + tty.length], r8d
        cmp     r8d, LINE_ROOM
        jb      done
        mov     dword [eax + tty.complete], 1
done:   ret
endp

; erase(eax = tty, ecx = registers)
proc erase
        mov     r8d, [eax + tty.length]
back:   dec     r8d
        js      done
        movzx   edx, byte [eax + tty.line + r8d]
        and     edx, 0xc0
        cmp     edx, 0x80
        je      back                    ; the tail of a UTF-8 character
        mov     [eax + tty.length], r8d
.irp echo, KEY_BACKSPACE, ' ', KEY_BACKSPACE
        mov     dword [ecx + TERM_DATA], echo
.endr
done:   ret
endp

.endscope
