; Four processes add to counters in random disk blocks, a few more than the cache holds. Main adds them up.
.include "kernel/kernel.asm"
.default ROUNDS, 1000
.equ WORKERS, 4
.equ BLOCKS, NBUF + 2
.expect [total] == WORKERS * ROUNDS

total:  .dd 0

proc worker
        mov     esi, eax
        mov     ebx, ROUNDS
again:  imul    esi, esi, 1103515245
        add     esi, 12345
        mov     eax, BLOCKS
        mul     esi
        xor     eax, eax
        call    bread
        inc     dword [eax + buf.data]
        call    bdwrite
        dec     ebx
        jnz     again
        xor     eax, eax
        ret
endp

proc main
        mov     ebx, WORKERS
start:  mov     eax, worker
        mov     edx, ebx
        call    spawn
        dec     ebx
        jnz     start
reap:   call    wait
        cmp     eax, -1
        jne     reap
sum:    xor     eax, eax
        mov     edx, ebx
        call    bread
        mov     edx, [eax + buf.data]
        add     [total], edx
        call    brelse
        inc     ebx
        cmp     ebx, BLOCKS
        jb      sum
        xor     eax, eax
        ret
endp
