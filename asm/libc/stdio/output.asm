; Output. Every stream is the console, and nothing is held back, so there is nothing to flush.

.include "format.asm"

.scope libc
.export stdin, stdout, stderr

stdin:  .dd stdin
stdout: .dd stdout
stderr: .dd stderr

; The kernel has a macro called printf, so <stdio.h> asks for this name.
function __printf
        mov     eax, [esp + 4]
        lea     edx, [esp + 8]
        jmp     print_formatted
endp

function fprintf
        mov     eax, [esp + 8]
        lea     edx, [esp + 12]
        jmp     print_formatted
endp
synonyms fprintf, dprintf, __printf_chk

function vprintf, 2
        jmp     print_formatted
endp

function vfprintf, 3
        mov     eax, edx
        mov     edx, ecx
        jmp     print_formatted
endp

; print_formatted(eax = pattern, edx = the arguments) -> eax = how many bytes
proc print_formatted
        sub     esp, PAGE
        mov     r8d, esp
        push    r8d                     ; a draft, from its last field to its first
        push    0
        push    PAGE
        push    r8d
        mov     ecx, edx
        mov     edx, eax
        mov     eax, esp
        call    format
        mov     edx, [esp + draft.page]
        mov     ecx, [esp + draft.next]
        sub     ecx, edx
        printmem edx, ecx
        mov     eax, [esp + draft.total]
        add     esp, draft.size + PAGE
        ret
endp

function sprintf
        mov     eax, [esp + 4]
        mov     edx, -1
        mov     ecx, [esp + 8]
        lea     r8d, [esp + 12]
        jmp     store_formatted
endp

function snprintf
        mov     eax, [esp + 4]
        mov     edx, [esp + 8]
        mov     ecx, [esp + 12]
        lea     r8d, [esp + 16]
        jmp     store_formatted
endp

function vsprintf, 3
        mov     r8d, ecx
        mov     ecx, edx
        mov     edx, -1
        jmp     store_formatted
endp

function vsnprintf, 3
        mov     r8d, [esp + FOURTH]
        jmp     store_formatted
endp

; store_formatted(eax = place, edx = its size, ecx = pattern, r8d = the arguments) -> eax = the full length
proc store_formatted
        sub     edx, 1                  ; for the final zero
        jae     draft_it
        xor     eax, eax
        xor     edx, edx
draft_it:
        push    0
        push    0
        push    edx
        push    eax
        mov     eax, esp
        mov     edx, ecx
        mov     ecx, r8d
        call    format
        mov     ecx, [esp + draft.next]
        test    ecx, ecx
        jz      done
        mov     byte [ecx], 0
done:   mov     eax, [esp + draft.total]
        add     esp, draft.size
        ret
endp

; print_strings(eax = pattern, edx, ecx = strings for it)
proc print_strings
        push    ecx
        push    edx
        mov     edx, esp
        call    print_formatted
        add     esp, 8
        ret
endp

function puts, 1
        mov     edx, eax
        mov     eax, offset line
        jmp     print_strings
line:   .asciz  "%s\n"
endp

function fputs, 1
        mov     edx, eax
        mov     eax, offset text
        jmp     print_strings
text:   .asciz  "%s"
endp

function putchar, 1
        movzx   eax, al
        push    eax
        printmem esp, 1
        pop     eax
        ret
endp
synonyms putchar, putc, fputc

function fwrite, 3
        imul    edx, ecx
        printmem eax, edx
        return  ecx
endp

function write, 3
        printmem edx, ecx
        return  ecx
endp

function fflush
        return  0
endp
synonyms fflush, setbuf, setvbuf, setlinebuf, ferror

function perror, 1
        push    eax
        cpuid   eax
        mov     eax, [errors + 4 * eax]
        call    describe_error
        mov     ecx, eax
        pop     edx
        mov     eax, offset both
        test    edx, edx
        jnz     print_strings
        mov     edx, ecx
        mov     eax, offset puts.line
        jmp     print_strings
both:   .asciz  "%s: %s\n"
endp

function strerror, 1
        jmp     describe_error
endp

.macro error_text number, words
text:   .asciz  words
        cmp     edx, number
        mov     eax, offset text
        je      describe_error.done
.endm

; describe_error(eax = number) -> eax = text
proc describe_error
        mov     edx, eax
        error_text 0, "Success"
        error_text EPERM, "Operation not permitted"
        error_text EAGAIN, "Resource temporarily unavailable"
        error_text ENOMEM, "Cannot allocate memory"
        error_text EBUSY, "Device or resource busy"
        error_text EINVAL, "Invalid argument"
        error_text ERANGE, "Numerical result out of range"
        error_text EDEADLK, "Resource deadlock avoided"
        error_text ETIMEDOUT, "Connection timed out"
        mov     eax, offset unknown
done:   ret
unknown: .asciz "Unknown error"
endp

.endscope
