; A process evicts a delayed block, and sleeps while it is written. Meanwhile another asks for that
; very block, and pins it. The first must look at the pins again, and leave the buffer alone.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NBUF, 1

.include "../harness.asm"

proc main
        put     bdwrite, 1, 11
        race    evictor, reader
        jmp     wait_all
endp

proc evictor
        put     bdwrite, 2, 22
        ret
endp

proc reader
        get     bread, 1
        assert  [eax + buf.data] == 11, "a stale or wrong block"
        jmp     brelse
endp
