; The only buffer is released at any point of another process's search for one, which must then get it.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NBUF, 1

.include "../harness.asm"

held:   .dd 0

proc main
        get     getblk, 1
        mov     [held], eax
        race    searcher, releaser
        jmp     wait_all
endp

proc searcher
        get     getblk, 2
        jmp     brelse
endp

proc releaser
        mov     eax, [held]
        jmp     brelse
endp
