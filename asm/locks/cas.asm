; Compare-and-swap, as on the IBM 370 (Bach, 12.3.2). A failed attempt writes nothing, so the word
; can say who the holder is, and both routines check it. A CPU can starve.

.include "common.asm"

.scope locks
.export cas_lock, cas_acquire, cas_release

.struct cas_lock
holder: .dd 0                           ; a CPU's id + 1, or 0
.ends

.macro cas_lock name, copies=1
        declare name, cas_lock, copies
.endm

proc cas_acquire
        probe   want, eax
        cpuid   ecx
        inc     ecx
again:  xor     edx, edx
        cas     edx, ecx, [eax + cas_lock.holder]
        je      taken
        assert  edx != ecx, "cas_acquire: this CPU already holds the lock"
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc cas_release
        cpuid   ecx
        inc     ecx
        assert  [eax + cas_lock.holder] == ecx, "cas_release: this CPU does not hold the lock"
        probe   release, eax
        mov     dword [eax + cas_lock.holder], 0
        ret
endp

.endscope
