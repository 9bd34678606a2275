; A barrier that only counts cannot be used twice.
;
; Each CPU does its part of a round and waits for the rest. If the waiters watch the count, a quick
; CPU can raise it for the next round before a slow one has seen it return to 0. The library's
; barrier has them watch a phase, which flips once a round.
;
; Source: asm/locks/barrier.asm.
;
;? explore => deadlock
;       the slow CPU misses the 0, and each then waits for the other
;? explore -D FIX --cpus 3 --model tso => ok
;       nobody starts a round before all have ended the last

.include "asm/locks/barrier.asm"

.equ FIX,       0
.equ ROUNDS,    2
.cpus 2

barrier gate
.sync
arrived:        .dd 0
.sync
finished:       .space 4 * MAX_CPUS     ; each CPU's last round

proc _start
        mov     esi, eax
        lea     edi, [eax + 1]          ; our neighbour
        cmp     edi, ebx
        jb      begin
        xor     edi, edi
begin:  xor     ebp, ebp

round:  inc     ebp
        mov     [finished + esi*4], ebp
.if FIX
        mov     eax, offset gate
        call    barrier_wait
.else
        call    count_and_wait
.endif
        assert  [finished + edi*4] >= ebp, "CPU ", edi, " has not finished round ", ebp
        cmp     ebp, ROUNDS
        jb      round
        ret
endp

proc count_and_wait
        mov     edx, 1
        lock xadd [arrived], edx
        inc     edx
        cmp     edx, ebx
        je      last
again:  pause
        cmp     dword [arrived], 0
        jne     again
        ret
last:   mov     dword [arrived], 0
        ret
endp
