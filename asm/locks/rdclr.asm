; Read-and-clear, as on the AT&T 3B20 (Bach, fig. 12.7, with its test turned the right way round).
; The lock is a token: whoever reads the 1 has also removed it. A CPU can starve.

.include "common.asm"

.scope locks
.export rdclr_lock, rdclr_acquire, rdclr_release

.struct rdclr_lock
token:  .dd 1                           ; so zeroed memory is a lock that is taken
.ends

.macro rdclr_lock name, copies=1
        declare name, rdclr_lock, copies
.endm

proc rdclr_acquire
        probe   want, eax
again:  rdclr   edx, [eax + rdclr_lock.token]
        jnz     taken
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc rdclr_release
        probe   release, eax
        mov     dword [eax + rdclr_lock.token], 1
        ret
endp

.endscope
