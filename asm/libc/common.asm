; What the files of the C runtime share. The linker reads a file when the program needs one of its
; functions; docs/c.md lists them.
;
; A routine may change eax, ecx, edx, r8d..r11d and the flags, and keeps the rest. Inside the runtime
; arguments go in eax, edx and ecx, as in the kernel. C passes them on the stack, unless it was
; compiled for the kernel, and `function` hides the difference.

.include "asm/machine.asm"

.scope libc

.ifdef __SMPLAB_KERNEL__
.equ IN_REGISTERS, 3
.else
.equ IN_REGISTERS, 0
.endif

; Where a function finds its fourth argument, from esp at its entry.
.equ FOURTH, 16 - 4 * IN_REGISTERS

; As in <errno.h>.
.equ EPERM, 1
.equ EAGAIN, 11
.equ ENOMEM, 12
.equ EBUSY, 16
.equ EINVAL, 22
.equ ERANGE, 34
.equ EDEADLK, 35
.equ ETIMEDOUT, 110

; Opens a proc that C can call, and fetches its first arguments into eax, edx and ecx.
; One that takes `...` has all of them on the stack, and asks for none.
.macro function name, arguments=0
.export \name
proc name
.if arguments > IN_REGISTERS
        mov     eax, [esp + 4]
.if arguments > 1
        mov     edx, [esp + 8]
.endif
.if arguments > 2
        mov     ecx, [esp + 12]
.endif
.endif
.endm

; More names for a function.
.macro synonyms original, names...
.irp each, names
.export \each
.equ each, original
.endr
.endm

.macro return value
        mov     eax, value
        ret
.endm

; Ends the run: the program has broken a rule of the library.
.macro misuse why...
        assert  0 != 0, why
.endm

errors: .space 4 * MAX_CPUS             ; each thread's errno

function __errno_location
        cpuid   eax
        lea     eax, [errors + 4 * eax]
        ret
endp

; as_errno(eax = an error's number, or 0) -> eax = -1 with errno set, or 0
proc as_errno
        test    eax, eax
        jz      done
        cpuid   ecx
        mov     [errors + 4 * ecx], eax
        mov     eax, -1
done:   ret
endp

.endscope
