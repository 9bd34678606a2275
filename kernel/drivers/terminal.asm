; The terminal driver: reading by lines, and writing. line.asm has the editing.
;
; Input is on only while a reader waits for a line. Keys typed ahead wait outside the machine, so
; none is lost, and a kernel whose processes all sleep for good is not mistaken for one that listens.

.scope kernel
.export tprintf

.equ LINE_ROOM, 128

.struct tty
line:           .space LINE_ROOM        ; also the readers' channel
length:         .dd 0
complete:       .dd 0                   ; 1 once the line may be read
taken:          .dd 0                   ; how much of it has been
readers:        .dd 0                   ; how many wait for it
last_key:       .dd 0
in_escape:      .dd 0                   ; 1 inside the sequence that a key such as an arrow sends
writing:        .dd 0                   ; 1 while a write is under way; also the writers' channel
.ends

driver terminal_driver, terminal_read, terminal_write

; As kprintf, but through the driver of terminal 0, so it may sleep.
.macro tprintf pattern, values...
        format_to terminal_sink, pattern, values
.endm

proc terminal_sink
        mov     ecx, edx
        mov     edx, eax
        mov     eax, DEV_TERMINAL
        jmp     dev_write
endp

; set_control(eax = dev)
; Turns input on if a reader waits for a line that is not complete, and off if not.
proc set_control
        mov     ecx, [eax + dev.state]
        mov     edx, [eax + dev.registers]
        cmp     dword [ecx + tty.readers], 0
        je      deaf
        cmp     dword [ecx + tty.complete], 0
        jne     deaf
        mov     dword [edx + TERM_CONTROL], TERM_OUTPUT_ON | TERM_INPUT_ON
        ret
deaf:   mov     dword [edx + TERM_CONTROL], TERM_OUTPUT_ON
        ret
endp

; terminal_read(eax = dev, edx = bytes, ecx = count) -> eax = how many; 0 at the end of input
; Gives at most one line, and keeps what does not fit for the next read. A signal ends it with -1.
proc terminal_read
        test    ecx, ecx
        jz      nothing
        push    ebx
        push    esi
        push    edx
        push    ecx
        mov     ebx, eax
        mov     esi, [ebx + dev.state]
        call    await_line
        pop     ecx
        pop     r8d
        test    eax, eax
        js      leave
        mov     eax, esi
        mov     edx, r8d
        call    take_line
leave:  push    eax
        push    edx
        mov     eax, ebx
        call    set_control             ; off, unless another reader waits
        pop     edx
        pop     eax
        pop     esi
        pop     ebx
        ret
nothing:
        xor     eax, eax
        ret
endp

; await_line(eax = dev) -> eax = 0 once a line is complete, or -1 and edx = the signal
proc await_line
        push    ebx
        push    esi
        mov     ebx, eax
        mov     esi, [ebx + dev.state]
        inc     dword [esi + tty.readers]
again:  xor     eax, eax
        cmp     dword [esi + tty.complete], 0
        jne     done
        mov     eax, ebx
        call    set_control
        mov     eax, ebx
        lea     edx, [esi + tty.line]
        call    dev_sleep_interruptible
        test    eax, eax
        jz      again
done:   dec     dword [esi + tty.readers]
        pop     esi
        pop     ebx
        ret
endp

; take_line(eax = tty, edx = bytes, ecx = count) -> eax = how many were copied
proc take_line
        mov     r8d, [eax + tty.taken]
        mov     r9d, [eax + tty.length]
        sub     r9d, r8d
        add     [eax + tty.taken], ecx
        cmp     ecx, r9d
        jb      copy
        mov     ecx, r9d                ; all that is left
        mov     dword [eax + tty.length], 0
        mov     dword [eax + tty.taken], 0
        mov     dword [eax + tty.complete], 0
copy:   push    ecx
        lea     r8d, [eax + tty.line + r8d]
        mov     eax, edx
        mov     edx, r8d
        call    copy_bytes
        pop     eax
        ret
endp

; terminal_write(eax = dev, edx = bytes, ecx = count) -> eax = count
; Sleeps whenever the terminal is full. Other writers may then enter the driver, so `writing` keeps
; their text out of the middle of ours.
proc terminal_write
        push    ebx
        push    esi
        push    edi
        push    ecx
        mov     ebx, eax
        mov     esi, edx
        lea     edi, [edx + ecx]
        call    set_control
turn:   mov     eax, [ebx + dev.state]
        bts     dword [eax + tty.writing], 0
        jnc     next
        call    await_output
        jmp     turn

full:   call    await_output
next:   cmp     esi, edi
        je      done
        mov     edx, [ebx + dev.registers]
        cmp     dword [edx + TERM_ROOM], 0
        je      full
        movzx   eax, byte [esi]
        mov     [edx + TERM_DATA], eax
        inc     esi
        jmp     next

done:   mov     eax, [ebx + dev.state]
        mov     dword [eax + tty.writing], 0
        add     eax, tty.writing
        call    wakeup
        pop     eax
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; Part of terminal_write, whose dev is in ebx.
proc await_output
        mov     eax, ebx
        mov     edx, [ebx + dev.state]
        add     edx, tty.writing
        jmp     dev_sleep
endp

; terminal_output_interrupt(eax = dev)
; There is room again: first for the echo of a key that had to wait, then for all the writers.
proc terminal_output_interrupt
        push    dword [eax + dev.state]
        call    terminal_input_interrupt
        pop     eax
        add     eax, tty.writing
        jmp     wakeup
endp

; terminal_input_interrupt(eax = dev)
proc terminal_input_interrupt
        push    ebx
        mov     ebx, eax
next:   mov     eax, [ebx + dev.state]
        mov     ecx, [ebx + dev.registers]
        cmp     dword [eax + tty.readers], 0
        je      done
        cmp     dword [eax + tty.complete], 0
        jne     deliver
        cmp     dword [ecx + TERM_ROOM], LONGEST_ECHO
        jb      done                    ; a handler cannot wait: leave the key where it is
        mov     edx, [ecx + TERM_STATUS]
        test    edx, TERM_HAS_KEY
        jz      no_key
        mov     edx, [ecx + TERM_DATA]
        call    edit_line
        jmp     next
no_key: test    edx, TERM_AT_END
        jz      done
        mov     dword [eax + tty.complete], 1
deliver:
        add     eax, tty.line
        call    wakeup
        mov     eax, ebx
        call    set_control
done:   pop     ebx
        ret
endp

.endscope
