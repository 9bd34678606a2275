; Two processes miss the same block together. They must get one buffer, and have it one at a time.

.equ NBUF, 2

.include "kernel-tests/harness.asm"

first:  .dd 0

proc main
        race    use, use
        jmp     wait_all
endp

proc use
        get     getblk, 1
        probe   acquire, first
        xor     ecx, ecx
        cas     ecx, eax, [first]
        assert  [first] == eax, "the block has two buffers"
        probe   release, first
        jmp     brelse
endp
