; Dekker's algorithm, for CPUs 0 and 1: the first lock made of loads and stores alone.
;
; Each raises its flag and looks at the other's. If both are up, the one that is not favoured lowers
; its own until it is. Releasing favours the other, so neither starves.

.include "common.asm"

.scope locks
.export dekker_lock, dekker_acquire, dekker_release

.struct dekker_lock
wants:          .dd 0, 0
favoured:       .dd 0
.ends

.macro dekker_lock name, copies=1
        declare name, dekker_lock, copies
.endm

proc dekker_acquire
        one_of_two
        probe   want, eax
raise:  mov     dword [eax + dekker_lock.wants + ecx*4], 1
        mfence                          ; on both ways here, the first try and the return from `defer`
look:   cmp     dword [eax + dekker_lock.wants + edx*4], 0
        je      taken
        pause
        cmp     [eax + dekker_lock.favoured], ecx
        je      look
        mov     dword [eax + dekker_lock.wants + ecx*4], 0
defer:  pause
        cmp     [eax + dekker_lock.favoured], ecx
        jne     defer
        jmp     raise
taken:  probe   acquire, eax
        ret
endp

proc dekker_release
        one_of_two
        probe   release, eax
        mov     [eax + dekker_lock.favoured], edx
        mov     dword [eax + dekker_lock.wants + ecx*4], 0
        ret
endp

.endscope
