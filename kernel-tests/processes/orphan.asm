; A process and its child exit at the same time. Main must reap each once.
;
;? explore --cpus 3 --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 3 -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 3 --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

proc main
        fork    parent
        call    wait
        mov     ebx, edx
        call    wait
        add     ebx, edx
        assert  ebx == 30, "wrong statuses"
        call    wait
        assert  eax == -1, "a child too many"
        xor     eax, eax
        ret
endp

proc parent
        race    child, leave
endp

proc leave
        mov     eax, 10
        call    exit
endp

proc child
        mov     eax, 20
        ret
endp
