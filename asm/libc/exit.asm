; The end of a program. As on Linux it ends every thread, wherever that is.

.include "common.asm"

.scope libc

.equ MAX_AT_EXIT, 32

.sync
at_exit_count:  .dd 0
.sync
at_exit:        .space 4 * MAX_AT_EXIT

function atexit, 1
        mov     ecx, 1
        lock xadd [at_exit_count], ecx
        assert  ecx < MAX_AT_EXIT, "atexit: there is room for ", MAX_AT_EXIT, " functions"
        mov     [at_exit + 4 * ecx], eax
        return  0
endp

function exit, 1
        jmp     leave_program
endp

; leave_program(eax = status)
proc leave_program
        mov     esi, eax
        and     esp, -16
        mov     ebx, [at_exit_count]
handler:
        sub     ebx, 1
        jb      destructors
        rdclr   eax, [at_exit + 4 * ebx]        ; a handler may call exit, and must not run twice
        jz      handler
        call    eax
        jmp     handler
destructors:
        mov     ebx, offset __fini_array_end
next:   cmp     ebx, offset __fini_array_start
        je      off
        sub     ebx, 4
        call    [ebx]
        jmp     next
off:    poweroff esi
endp

function _exit, 1
        poweroff eax
endp
synonyms _exit, _Exit, quick_exit

.endscope
