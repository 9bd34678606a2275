; A parent may wait at any point of its child's exit, and use the slot and the stack again at once.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NPROC, 2

.include "../harness.asm"

proc main
        race    first, reuse
        xor     eax, eax
        ret
endp

proc first
        mov     eax, 5
        ret
endp

proc reuse
        call    wait
        assert  edx == 5, "wrong status"
        fork    second
        call    wait
        assert  edx == 6, "wrong status"
        call    wait
        assert  eax == -1, "a child too many"
        ret
endp

proc second
        mov     eax, 6
        ret
endp
