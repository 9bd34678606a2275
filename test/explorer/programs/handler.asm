; A process does P on a semaphore, and an interrupt handler does the V.

.include "test/kernel/programs/harness.asm"

semaphore rung, 0

proc main
        mov     eax, VEC_ALARM
        mov     edx, ring
        call    irq_attach
        mov     dword [CLOCK_ALARM], 5000
        on      sem_p, rung
        xor     eax, eax
        ret
endp

proc ring
        mov     eax, offset rung
        jmp     sem_v
endp
