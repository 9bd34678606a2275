; On one CPU with no preemption, waiting for a spin lock is a hang.
;
; The holder has given up the CPU, as it would to wait for a disk. The spinner never gives it back,
; and nothing takes it away. A semaphore puts the waiter to sleep, so the holder runs. The kernel's
; own spin locks panic if the holder sleeps, so this one comes from asm/locks.
;
; Source: Bovet and Cesati, 1.6.5.4.
;
;? run => deadlock "for 'spinning', held by process" "ready"
;       one process spins while the holder is ready, and never runs
;? run --cpus 2 => ok
;       the holder runs on the other CPU
;? explore -D FIX => ok
;       with a semaphore, one CPU is enough

.equ FIX,       0
.equ PREEMPT,   0
.equ NPROC,     2
.include "kernel/kernel.asm"
.include "asm/locks/tas.asm"
.cpus 1

tas_lock  spinning
semaphore sleeping, 1

proc main
        mov     eax, worker
        call    spawn
        call    worker
        call    wait
        xor     eax, eax
        ret
endp

proc worker
.if FIX
        mov     eax, offset sleeping
        call    sem_p
        call    yield
        mov     eax, offset sleeping
        call    sem_v
.else
        mov     eax, offset spinning
        call    tas_acquire
        call    yield
        mov     eax, offset spinning
        call    tas_release
.endif
        ret
endp
