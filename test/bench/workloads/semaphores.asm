; Two processes hand a turn back and forth through two semaphores.
.include "kernel/kernel.asm"
.default ROUNDS, 1000
.expect [turns] == 2 * ROUNDS

semaphore ping, 0
semaphore pong, 0
turns:  .dd 0

proc partner
        mov     ebx, ROUNDS
again:  mov     eax, offset ping
        call    sem_p
        inc     dword [turns]
        mov     eax, offset pong
        call    sem_v
        dec     ebx
        jnz     again
        xor     eax, eax
        ret
endp

proc main
        mov     eax, partner
        call    spawn
        mov     ebx, ROUNDS
again:  inc     dword [turns]
        mov     eax, offset ping
        call    sem_v
        mov     eax, offset pong
        call    sem_p
        dec     ebx
        jnz     again
        call    wait
        xor     eax, eax
        ret
endp
