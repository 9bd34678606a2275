; A lock of one bit: Dennis and Van Horn's `lock w` and `unlock w` (Tarkov, 3.8), with the test and
; the set made one step, as Bach's fig. 12.5 shows they must be. A CPU can starve.

.include "common.asm"

.scope locks
.export bit_lock, bit_acquire, bit_release

.struct bit_lock
bits:   .dd 0                           ; bit 0 is the lock
.ends

.macro bit_lock name, copies=1
        declare name, bit_lock, copies
.endm

proc bit_acquire
        probe   want, eax
again:  lock bts dword [eax + bit_lock.bits], 0
        jnc     taken
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

; Atomic too, so that the other 31 bits are free for any atomic use.
proc bit_release
        probe   release, eax
        lock btr dword [eax + bit_lock.bits], 0
        ret
endp

.endscope
