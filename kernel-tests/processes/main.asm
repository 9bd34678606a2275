; Main is process 1, with interrupts on, and its result is the machine's status.
;
;? run --cpus 1 => failed "status 7"
;? run --cpus 64 => failed "status 7"

.include "../harness.asm"

proc main
        pushf
        pop     eax
        and     eax, FLAG_INTERRUPTS
        assert  eax != 0, "main starts with interrupts masked"
        call    getpid
        add     eax, 6
        ret
endp
