; Test-and-set, by an atomic exchange: swap a 1 in, and whoever gets the 0 out has the lock.
; Nothing decides who that is, so a CPU can starve.

.include "common.asm"

.scope locks
.export tas_lock, tas_acquire, tas_release

.struct tas_lock
taken:  .dd 0
.ends

.macro tas_lock name, copies=1
        declare name, tas_lock, copies
.endm

proc tas_acquire
        probe   want, eax
        mov     edx, 1
again:  lock xchg edx, [eax + tas_lock.taken]
        test    edx, edx
        jz      taken
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc tas_release
        probe   release, eax
        mov     dword [eax + tas_lock.taken], 0
        ret
endp

.endscope
