; Workers update blocks at random, with each kind of write. Dword 0 of a block counts all its
; updates, and dword 1 + w those of worker w. `updates` counts them in memory too, so a stale or
; doubled block is caught as it is read. A worker's blocks depend on its number alone, so the host
; can work out what the disk must hold.
;
;? run -D NBUF=1 -D NHASH=1 --cpus 8 --model tso => ok
;? explore -D NBUF=1 -D NHASH=1 --cpus 2 --strategy random --schedules 40 => ok|incomplete
;? run -D NBUF=2 -D NHASH=3 -D TIME_SLICE=100 --cpus 8 --model tso => ok
;? explore -D NBUF=2 -D NHASH=3 -D TIME_SLICE=100 --cpus 3 --strategy random --schedules 40 => ok|incomplete
;? run -D NBUF=3 -D NHASH=2 -D LOCK=LOCK_RDCLR --cpus 8 --model tso => ok
;? explore -D NBUF=3 -D NHASH=2 -D LOCK=LOCK_RDCLR --cpus 4 --strategy random --schedules 40 => ok|incomplete
;? run -D NBUF=2 -D NHASH=2 -D PREEMPT=0 --cpus 8 --model tso => ok
;? explore -D NBUF=2 -D NHASH=2 -D PREEMPT=0 --cpus 2 --strategy random --schedules 40 => ok|incomplete
;? run -D NBUF=2 --cpus 1 => ok
;? run -D NBUF=2 --cpus 16 => ok
;? explore -D NBUF=2 --cpus 3 --model tso --check races,order --strategy random --schedules 5 => ok|incomplete

.include "../harness.asm"

.equ WORKERS,   5
.equ ROUNDS,    4
.equ BLOCKS,    5

updates: .space 4 * BLOCKS
writers: .dd bdwrite, bawrite, bdwrite, bwrite

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        call    wait_all
        call    bsync
        xor     ebx, ebx
next:   assert_on_disk ebx, [updates + ebx*4]
        inc     ebx
        cmp     ebx, BLOCKS
        jb      next
        xor     eax, eax
        ret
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
