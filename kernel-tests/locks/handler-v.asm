; An interrupt handler does V at any point of a P on its own CPU. It must not find the guard taken.
;
;? explore --cpus 1 --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

semaphore rung, 0

proc main
        mov     eax, VEC_ALARM
        mov     edx, sem_v
        mov     ecx, offset rung
        call    irq_attach
        mov     dword [CLOCK_ALARM], 5000
        on      sem_p, rung
        xor     eax, eax
        ret
endp
