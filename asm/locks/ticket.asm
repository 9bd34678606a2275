; The ticket lock: take the next ticket in one atomic step, and wait until it is served. First come,
; first served. The counters are only compared for equality, so they may wrap round.

.include "common.asm"

.scope locks
.export ticket_lock, ticket_acquire, ticket_release

.struct ticket_lock
next:           .dd 0
serving:        .dd 0
.ends

.macro ticket_lock name, copies=1
        declare name, ticket_lock, copies
.endm

proc ticket_acquire
        probe   want, eax
        mov     edx, 1
        lock xadd [eax + ticket_lock.next], edx
again:  cmp     [eax + ticket_lock.serving], edx
        je      taken
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc ticket_release
        probe   release, eax
        inc     dword [eax + ticket_lock.serving]       ; no `lock`: only the holder writes it
        ret
endp

.endscope
