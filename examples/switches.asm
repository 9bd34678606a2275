; Measures context switches under a semaphore and under a sleep lock.
;
; A semaphore is handed to the first sleeper, so an owner that comes straight back must sleep: every
; turn costs a switch. A sleep lock is merely freed, and its last owner takes it again for nothing.
; But its release wakes every waiter, and if the lock is held for long, all but one wake in vain.
;
; Source: Bach, 12.3.2.
;
;? run => ok
;       the sleep lock wins when the owner comes straight back, and loses to the herd

.include "kernel/sync/par.asm"

.equ WORKERS,   8
.equ ROUNDS,    25
.cpus 1

semaphore handed, 1
sleeplock freed

; The workers get the lock, and the way to use it, from these.
enter:  .dd 0
leave:  .dd 0
which:  .dd 0
slow:   .dd 0                           ; 1: each turn sleeps, as for a disk

before: .instance counter
after:  .instance counter

; Runs the workers, and leaves the number of switches in `result`.
.macro measure result, the_lock, acquire, release
        mov     dword [which], offset the_lock
        mov     dword [enter], offset acquire
        mov     dword [leave], offset release
        call    count_switches
        mov     result, eax
.endm

.macro row title, sleeps
        mov     dword [slow], sleeps
        measure ebx, handed, sem_p, sem_v
        measure esi, freed, sleeplock_acquire, sleeplock_release
        kprintf "\title%10d%12d\n", ebx, esi
.endm

proc main
        kprintf "switches in %d turns     semaphore  sleep lock\n", WORKERS * ROUNDS
        row     "owner comes straight back", 0
        row     "lock is held over a sleep", 1
        xor     eax, eax
        ret
endp

proc count_switches
        mov     eax, offset before
        call    counters_read
        PAR_FOR WORKERS, worker
        mov     eax, offset after
        call    counters_read
        mov     eax, [after + counter.switches]
        sub     eax, [before + counter.switches]
        ret
endp

proc worker
        mov     ebx, ROUNDS
again:  mov     eax, [which]
        call    [enter]
        cmp     dword [slow], 0
        jne     sleeps
        cmp     ebx, ROUNDS
        jne     done
        call    yield                   ; once, so that the others queue up
        jmp     done
sleeps: mov     eax, 1
        call    sleep_ticks
done:   mov     eax, [which]
        call    [leave]
        dec     ebx
        jnz     again
        xor     eax, eax
        ret
endp
