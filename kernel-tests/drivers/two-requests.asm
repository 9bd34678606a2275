; Two processes start a request at once. The driver lets in one at a time, and serves both.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --strategy random --schedules 300 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

proc main
        race    first, second
        call    wait_all
        assert_on_disk 1, 11
        assert_on_disk 2, 22
        xor     eax, eax
        ret
endp

proc first
        put     bwrite, 1, 11
        ret
endp

proc second
        put     bwrite, 2, 22
        ret
endp
