; An exit hook runs once in each process, which can by then no longer be found.
;
;? run => ok "[2]"

.include "../harness.asm"

proc main
.rept 2
        mov     eax, hook
        call    kernel.exit_hook_add
.endr
        print   "["
        fork    child
        call    wait_all
        print   "]"
        ret
endp

proc child
        call    getpid
        call    kernel.process_find
        assert  eax != 0
        ret
endp

proc hook
        mov     eax, [eax + kernel.process.pid]
        print   eax
        call    kernel.process_find
        assert  eax == 0
        ret
endp
