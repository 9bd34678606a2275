; Workers each hold two blocks at once, always the lower first, which must never deadlock. The
; cache has just enough buffers for that, and far fewer than there are blocks.
;
;? run -D TIME_SLICE=200 --cpus 3 --model tso => ok
;? explore -D TIME_SLICE=200 --strategy random --schedules 30 => ok|incomplete

.equ WORKERS,   3
.equ ROUNDS,    12
.equ BLOCKS,    8
.equ NBUF,      WORKERS + 1

.include "../harness.asm"

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        jmp     wait_all
endp

proc worker
        mov     ebp, ROUNDS
again:  choose  esi, BLOCKS - 1
        xor     eax, eax
        mov     edx, esi
        call    getblk
        mov     ebx, eax
        mov     edi, BLOCKS - 1
        sub     edi, esi
        choose  edx, edi
        lea     edx, [esi + edx + 1]
        xor     eax, eax
        call    getblk
        call    brelse
        mov     eax, ebx
        call    brelse
        dec     ebp
        jnz     again
        ret
endp
