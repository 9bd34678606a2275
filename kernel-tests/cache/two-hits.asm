; Two processes find their blocks cached, and take them off the free list and put them back at once.
; Afterwards every buffer must be there to be had.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NBUF, 2

.include "../harness.asm"

proc main
        call    first
        call    second
        race    first, second
        call    wait_all
        get     getblk, 3
        get     getblk, 4
        xor     eax, eax
        ret
endp

proc first
        get     getblk, 1
        jmp     brelse
endp

proc second
        get     getblk, 2
        jmp     brelse
endp
