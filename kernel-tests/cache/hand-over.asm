; A buffer may be handed to another process, and one that was never read is not taken for its block.
;
;? run --cpus 1 --check races,order => ok
;? explore --cpus 3 --model tso --check races,order --strategy random --schedules 10 => ok|incomplete

.equ NBUF, 1

.include "../harness.asm"

proc main
        put     bwrite, 1, 11
        get     getblk, 2
        call    brelse
        get     getblk, 1
        mov     dword [eax + buf.data], 666
        fork    brelse, eax
        get     bread, 1
        assert  [eax + buf.data] == 11
        xor     eax, eax
        ret
endp
