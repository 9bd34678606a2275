; Three processes on the kernel share a counter, under a semaphore.
;
; With -D FORGETFUL a worker exits without its V, and the report says who waits for whom.

.include "kernel/kernel.asm"

.equ WORKERS, 3

semaphore mutex, 1
total:  .dd 0

proc main
        mov     ebx, WORKERS
start:  mov     eax, worker
        mov     edx, ebx                ; the worker finds this in eax
        call    spawn
        dec     ebx
        jnz     start
reap:   call    wait                    ; -1 when no child is left
        test    eax, eax
        jns     reap
        print   "total = ", [total], "\n"
        xor     eax, eax                ; the status to power off with
        ret
endp

proc worker
        mov     ebx, eax                ; calls keep ebx
        mov     eax, offset mutex
        call    sem_p
        add     [total], ebx
.ifndef FORGETFUL
        mov     eax, offset mutex
        call    sem_v
.endif
        ret
endp

; What `smplab test` checks:
;? run --cpus 4 --check races,order => ok "total = 6"
;? run -D FORGETFUL => deadlock "mutex"
