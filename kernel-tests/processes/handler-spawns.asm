; A process that a handler spawns is a child of main.
;
;? run --cpus 1 => ok
;? run --cpus 4 --model tso => ok

.include "../harness.asm"

semaphore spawned, 0

proc main
        mov     eax, VEC_ALARM
        mov     edx, handler
        call    irq_attach
        mov     dword [CLOCK_ALARM], 1000
        on      sem_p, spawned
        call    wait
        assert  eax == 2
        assert  edx == 2
        jmp     wait_all
endp

proc handler
        call    getpid
        assert  eax == 0, "the CPU was idle"
        fork    getpid
        on      sem_v, spawned
        ret
endp
