; Sleepers pass a semaphore in order of arrival, and a V cannot be taken from them.
;
;? run --cpus 1 => ok "[3210]"

.include "../harness.asm"

semaphore turn, 0

proc main
        mov     eax, worker
        mov     edx, 4
        call    spawn_many
        call    yield
        assert  [turn] == -4
        print   "["
.rept 4
        on      sem_v, turn
        on      sem_cp, turn
        assert  eax == 0, "CP took a sleeper's V"
.endr
        call    wait_all
        print   "]"
        ret
endp

proc worker
        mov     ebx, eax
        on      sem_p, turn
        print   ebx
        ret
endp
