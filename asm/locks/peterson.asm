; Peterson's algorithm, for CPUs 0 and 1.
;
; Each raises its flag and then offers to go second. If both want the lock, the later offer stands,
; so neither starves.

.include "common.asm"

.scope locks
.export peterson_lock, peterson_acquire, peterson_release

.struct peterson_lock
wants:  .dd 0, 0
second: .dd 0
.ends

.macro peterson_lock name, copies=1
        declare name, peterson_lock, copies
.endm

proc peterson_acquire
        one_of_two
        probe   want, eax
        mov     dword [eax + peterson_lock.wants + ecx*4], 1
        mov     [eax + peterson_lock.second], ecx
        mfence                          ; both stores must be seen before we look
again:  cmp     dword [eax + peterson_lock.wants + edx*4], 0
        je      taken
        cmp     [eax + peterson_lock.second], ecx
        jne     taken
        pause
        jmp     again
taken:  probe   acquire, eax
        ret
endp

proc peterson_release
        one_of_two
        probe   release, eax
        mov     dword [eax + peterson_lock.wants + ecx*4], 0
        ret
endp

.endscope
