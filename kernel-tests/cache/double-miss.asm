; Two processes miss the same block together. It must get one buffer, not two.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NBUF, 2

.include "../harness.asm"

proc main
        race    add_one, add_one
        call    wait_all
        get     bread, 1
        assert  [eax + buf.data] == 2, "an update was lost"
        call    brelse
        xor     eax, eax
        ret
endp

proc add_one
        get     bread, 1
        inc     dword [eax + buf.data]
        jmp     bdwrite
endp
