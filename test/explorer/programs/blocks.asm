; Workers add 1 to blocks of their choice, through a cache that is too small for them all.
; `updates` counts in memory too, so a stale, doubled or wrong block is caught as it is read.

.equ WORKERS,   3
.equ ROUNDS,    2
.equ BLOCKS,    3
.equ NBUF,      2
.equ NHASH,     2

.include "test/kernel/programs/harness.asm"

updates: .space 4 * BLOCKS

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        jmp     wait_all
endp

proc worker
        mov     ebp, ROUNDS
again:  choose  esi, BLOCKS
        xor     eax, eax
        mov     edx, esi
        call    bread
        probe   acquire, [updates + esi*4]
        assert  [eax + buf.data] == [updates + esi*4], "block ", esi, " is stale"
        inc     dword [updates + esi*4]
        inc     dword [eax + buf.data]
        probe   release, [updates + esi*4]
        call    bdwrite
        dec     ebp
        jnz     again
        ret
endp
