; Which buffer getblk takes for a new block, and what it does when there is none.

.equ NBUF, 3

.include "../cases.asm"

; With none free it sleeps. If it tried again and again, main would never get the CPU back.
;? run --entry case_none --cpus 1 -D PREEMPT=0 --max-steps 100000 => ok
case none
        get     getblk, 1
        get     getblk, 2
        get     getblk, 3
        mov     ebx, eax
        fork    touch, 9
        call    yield
        mov     eax, ebx
        call    brelse
endcase

; touch(eax = block)
proc touch
        get     getblk, eax
        jmp     brelse
endp

; It passes over a buffer that bsync is writing, though that one was released first.
;? run --entry case_pinned --cpus 1 => ok
case pinned
        put     bdwrite, 1, 11
        get     getblk, 1
        mov     ebx, eax
        get     getblk, 2
        mov     esi, eax
        get     getblk, 3
        fork    bsync
        call    yield
        mov     eax, ebx
        call    brelse
        mov     eax, esi
        call    brelse
        get     getblk, 9
        assert  eax == esi
endcase

; Main empties a buffer for block 9, but a child brings that block in first. The empty one goes next.
;? run --entry case_overtaken --cpus 1 => ok
case overtaken
        put     bdwrite, 1, 11
        put     bwrite, 2, 22
        put     bwrite, 3, 33
        fork    touch, 9
.irp number, 9, 10
        mov     eax, number
        call    touch
.endr
        get     getblk, 3
        assert  [eax + buf.valid] == 1, "block 3 was evicted, with an empty buffer to be had"
endcase
