; Test-and-test-and-set: wait with plain loads, and exchange only when the lock looks free. On real
; hardware the waiters then share the cache line and do not fight for it. A CPU can starve.

.include "common.asm"

.scope locks
.export ttas_lock, ttas_acquire, ttas_release

.struct ttas_lock
taken:  .dd 0
.ends

.macro ttas_lock name, copies=1
        declare name, ttas_lock, copies
.endm

proc ttas_acquire
        probe   want, eax
        mov     edx, 1
again:  cmp     dword [eax + ttas_lock.taken], 0
        jne     busy
        lock xchg edx, [eax + ttas_lock.taken]  ; it looked free to the others too
        test    edx, edx
        jz      taken
busy:   pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc ttas_release
        probe   release, eax
        mov     dword [eax + ttas_lock.taken], 0
        ret
endp

.endscope
