; The four primitives that a spin lock can be made of; LOCK chooses one. Each defines
;
;       lockword        its state, free at first
;       try_lockword    one attempt, which sets ZF if it succeeded
;       free_lockword
;
; The macros get the lockword in eax and the CPU's id in ecx, and change only edx.
;
; Under TSO a plain store is enough to free a lock: stores leave a CPU in order, so whoever sees the
; lock free also sees all that was written under it.

.scope kernel

.if LOCK == LOCK_XCHG                   ; test-and-set, as on x86

.struct lockword
taken:  .dd 0
.ends

.macro try_lockword
        mov     edx, 1
        lock xchg edx, [eax + lockword.taken]
        test    edx, edx
.endm

.macro free_lockword
        mov     dword [eax + lockword.taken], 0
.endm

.elif LOCK == LOCK_RDCLR                ; read-and-clear, as on the AT&T 3B20 (Bach, fig. 12.7)

.struct lockword
token:  .dd 1                           ; whoever reads the 1 has also removed it
.ends

.macro try_lockword
        rdclr   edx, [eax + lockword.token]
        cmp     edx, 1
.endm

.macro free_lockword
        mov     dword [eax + lockword.token], 1
.endm

.elif LOCK == LOCK_CAS                  ; compare-and-swap, as on the IBM 370

.struct lockword
taken:  .dd 0
.ends

.macro try_lockword
        xor     edx, edx
        cas     edx, 1, [eax + lockword.taken]
.endm

.macro free_lockword
        mov     dword [eax + lockword.taken], 0
.endm

.else                                   ; loads and stores alone, after Dijkstra (Bach, fig. 12.6)

.equ OUTSIDE,   0
.equ WAITING,   1
.equ INSIDE,    2

.struct lockword
turn:   .dd 0                           ; the CPU that goes first; the others follow round the ring
stage:  .space 4 * MAX_CPUS
.ends

.macro try_lockword
        call    dijkstra_try
.endm

.macro free_lockword
        lea     edx, [ecx + 1]
        round_the_ring edx
        mov     [eax + lockword.turn], edx
        mov     dword [eax + lockword.stage + ecx*4], OUTSIDE
.endm

.macro round_the_ring cpu
        cmp     cpu, [cpu_count]
        jb      within
        xor     cpu, cpu
within:
.endm

; Defers to every waiting CPU between `turn` and this one, which makes the lock fair. Then claims
; the lock and looks for a rival claim, which makes it safe.
proc dijkstra_try
        probe   sync, eax, lockword.size
        cmp     dword [eax + lockword.stage + ecx*4], INSIDE
        je      fail                    ; ours already: spin_lock will say so
        mov     dword [eax + lockword.stage + ecx*4], WAITING
        mov     edx, [eax + lockword.turn]
defer:  cmp     edx, ecx
        je      claim
        cmp     dword [eax + lockword.stage + edx*4], OUTSIDE
        jne     fail
        inc     edx
        round_the_ring edx
        jmp     defer

claim:  mov     dword [eax + lockword.stage + ecx*4], INSIDE
        mfence                          ; or two claims could each wait, unseen, in a store buffer
        mov     edx, [cpu_count]
rivals: dec     edx
        js      won
        cmp     dword [eax + lockword.stage + edx*4], INSIDE
        jne     rivals
        cmp     edx, ecx
        je      rivals
        mov     dword [eax + lockword.stage + ecx*4], WAITING
fail:   or      edx, 1
        ret
won:    mov     [eax + lockword.turn], ecx
        xor     edx, edx
        ret
endp

.endif

.endscope
