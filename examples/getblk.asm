; The book's getblk returns the wrong block and, once mended, can livelock.
;
; To sleep for a busy buffer, getblk lets go of the hash queue. When it wakes, the buffer may hold
; another block: the figure notices, lets go, and then falls through as if all were well. With the
; missing `continue` it is safe, but it takes queue and buffer in both orders, by CP, and two CPUs
; can fail each other's CP for ever. The kernel does not retake the queue at all.
;
; Each CPU stands for a process. There is one buffer, so no free list: see getblk-miss.asm for that.
;
; Source: Bach, fig. 12.14 and its footnote.
;
;? explore => assertion
;       the buffer is given another block while a process waits for it
;? explore -D FIX=CONTINUE => ok
;       safe
;? explore -D FIX=CONTINUE --check starvation => starvation
;       a livelock, each holding what the other tries for
;? explore -D FIX --check starvation => ok
;       holding the buffer is enough to check its block

.include "asm/models/semaphore.asm"

.equ FIX,       0
.equ CONTINUE,  2
.equ ROUNDS,    2
.cpus 2

model_semaphore queue, 1
model_semaphore buffer, 1
block:  .dd 0                           ; the one in the buffer
result: .dd 0                           ; a name for the probes

proc _start
        mov     ebp, ROUNDS
again:  choose  esi, 2
        probe   want, result
        call    getblk
        probe   cancel, result
        assert  [block] == esi, "getblk(", esi, ") returned block ", [block]
        V       buffer                  ; brelse
        dec     ebp
        jnz     again
        ret
endp

; getblk(esi = block)
proc getblk
again:  P       queue
        cmp     [block], esi
        jne     miss
.if FIX == 1
        V       queue
        P       buffer
        cmp     [block], esi
        jne     changed
        ret
changed:
        V       buffer
        jmp     again
.else
        CP      buffer
        jz      found
        V       queue
        P       buffer
        CP      queue
        jz      check
        V       buffer
        jmp     again
check:  cmp     [block], esi
        je      found
        V       buffer
        V       queue
.if FIX == CONTINUE
        jmp     again
.endif
found:  V       queue
        ret
.endif

miss:   V       queue
        P       buffer
        P       queue
        mov     [block], esi
        V       queue
        ret
endp
