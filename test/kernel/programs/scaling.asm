; Independent work: [elapsed] is the simulated time from the first spawn to the last wait.

.equ NPROC,     128

.include "harness.asm"

.equ WORKERS,   16
.equ WORK,      100000                  ; rounds of two instructions, for each

elapsed: .dd 0

proc main
        mov     ebx, [CLOCK_TIME]
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        call    wait_all
        mov     edx, [CLOCK_TIME]
        sub     edx, ebx
        mov     [elapsed], edx
        ret
endp

proc worker
        mov     ecx, WORK
again:  dec     ecx
        jnz     again
        ret
endp
