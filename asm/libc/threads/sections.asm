; The atomic sections of programs for other verifiers. They exclude each other, and may nest.
; They do not stop code that is outside one.

.include "mutex.asm"

.scope libc

atomic_section: .dd RECURSIVE, 0

function __VERIFIER_atomic_begin
        mov     eax, offset atomic_section
        jmp     mutex_lock
endp

function __VERIFIER_atomic_end
        mov     eax, offset atomic_section
        jmp     mutex_unlock
endp

; A function whose name starts with __VERIFIER_atomic_ is a section too. In a program that has one,
; the compiler calls these two round every function, and the loader lists those so named.
function __cyg_profile_func_enter, 1
        call    is_atomic
        jz      __VERIFIER_atomic_begin
        ret
endp

function __cyg_profile_func_exit, 1
        call    is_atomic
        jz      __VERIFIER_atomic_end
        ret
endp

; is_atomic(eax = function) -> ZF
proc is_atomic
        mov     edx, offset __atomic_functions
next:   mov     ecx, [edx]
        add     edx, 4
        cmp     ecx, eax
        je      done
        cmp     ecx, 1
        jae     next
done:   ret
endp

.endscope
