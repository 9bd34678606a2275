; A barrier: nobody passes until all have arrived. It can be used again at once.
;
; The waiters do not watch the count, which the last arrival resets and a quick CPU may already be
; raising for the next round. They watch a phase, which flips once a round.

.include "common.asm"

.scope locks
.export barrier, barrier_wait

.struct barrier
arrived:        .dd 0
phase:          .dd 0
parties:        .dd 0
.ends

; Declares a barrier for that many parties or, with none given, for all the CPUs.
.macro barrier name, parties=0
.if (parties) < 0
.error "a barrier cannot have fewer than 0 parties"
.endif
name:   .type   barrier
        .sync
        .dd     0, 0, parties
.endm

; barrier_wait(eax = barrier) -> edx = 1 for the last to arrive, else 0
; Changes only ecx, edx and the flags.
proc barrier_wait
        push    ebx
        mov     ebx, [eax + barrier.parties]
        test    ebx, ebx
        jnz     arrive
        mov     ebx, [CPU_COUNT]
arrive: probe   signal, eax
        mov     ecx, [eax + barrier.phase]      ; first: it cannot flip until we are counted
        mov     edx, 1
        lock xadd [eax + barrier.arrived], edx
        inc     edx
        cmp     edx, ebx
        je      last
        xor     edx, edx
again:  pause
        cmp     [eax + barrier.phase], ecx
        je      again
        jmp     pass

last:   mov     dword [eax + barrier.arrived], 0        ; before anyone can come round again
        xor     ecx, 1
        mov     [eax + barrier.phase], ecx
        mov     edx, 1
pass:   probe   await, eax
        pop     ebx
        ret
endp

.endscope
