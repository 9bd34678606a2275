; Workers update blocks at random, with each kind of write. Dword 0 of a block counts all its
; updates, and dword 1 + w those of worker w. `updates` counts them in memory too, so a stale or
; doubled block is caught as it is read. A worker's blocks depend on its number alone, so the host
; can work out what the disk must hold.

.include "harness.asm"

.equ WORKERS,   5
.equ ROUNDS,    4
.equ BLOCKS,    5

updates: .space 4 * BLOCKS
writers: .dd bdwrite, bawrite, bdwrite, bwrite

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        jmp     wait_all
endp

proc worker
        mov     r12d, eax
        mov     ebx, eax
        mov     ebp, ROUNDS
again:  imul    ebx, 1664525
        add     ebx, 1013904223
        mov     eax, ebx
        shr     eax, 16
        xor     edx, edx
        mov     ecx, BLOCKS
        div     ecx
        mov     esi, edx
        xor     eax, eax
        call    bread
        assert  eax != -1, "bread failed"
        probe   acquire, [updates + esi*4]
        assert  [eax + buf.data] == [updates + esi*4], "block ", esi, " is stale"
        inc     dword [updates + esi*4]
        inc     dword [eax + buf.data]
        inc     dword [eax + buf.data + 4 + r12d*4]
        probe   release, [updates + esi*4]
        mov     edx, ebx
        shr     edx, 30
        call    [writers + edx*4]
        dec     ebp
        jnz     again
        ret
endp
