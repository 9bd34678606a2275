; The console: output that never sleeps and needs no driver, so it works anywhere, even in a handler.

.scope kernel
.export console_write, kprintf

spinlock console_lock

; kprintf "cpu %d: %s\n", ebx, offset name
.macro kprintf pattern, values...
        format_to console_write, pattern, values
.endm

; console_write(eax = bytes, edx = count)
proc console_write
        mov     r8d, eax
        mov     r9d, edx
        take    [console_lock]
next:   dec     r9d
        js      done
        movzx   eax, byte [r8d]
        mov     [CONSOLE], eax
        inc     r8d
        jmp     next
done:   drop    [console_lock]
        ret
endp

.endscope
