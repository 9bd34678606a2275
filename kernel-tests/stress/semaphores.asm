; Workers pass a counting semaphore, and inside it a mutex, which they ask for by CP first.
;
;? run -D LOCK=LOCK_XCHG -D TIME_SLICE=150 --cpus 1 => ok
;? run -D LOCK=LOCK_XCHG -D TIME_SLICE=150 --cpus 2 --quantum 25 => ok
;? run -D LOCK=LOCK_XCHG -D TIME_SLICE=150 --cpus 4 --model tso => ok
;? run -D LOCK=LOCK_XCHG -D TIME_SLICE=150 --cpus 16 => ok
;? run -D LOCK=LOCK_XCHG -D TIME_SLICE=150 --cpus 64 --quantum 25 => ok
;? run -D LOCK=LOCK_RDCLR -D TIME_SLICE=150 --cpus 1 => ok
;? run -D LOCK=LOCK_RDCLR -D TIME_SLICE=150 --cpus 2 --quantum 25 => ok
;? run -D LOCK=LOCK_RDCLR -D TIME_SLICE=150 --cpus 4 --model tso => ok
;? run -D LOCK=LOCK_RDCLR -D TIME_SLICE=150 --cpus 16 => ok
;? run -D LOCK=LOCK_RDCLR -D TIME_SLICE=150 --cpus 64 --quantum 25 => ok
;? run -D LOCK=LOCK_CAS -D TIME_SLICE=150 --cpus 1 => ok
;? run -D LOCK=LOCK_CAS -D TIME_SLICE=150 --cpus 2 --quantum 25 => ok
;? run -D LOCK=LOCK_CAS -D TIME_SLICE=150 --cpus 4 --model tso => ok
;? run -D LOCK=LOCK_CAS -D TIME_SLICE=150 --cpus 16 => ok
;? run -D LOCK=LOCK_CAS -D TIME_SLICE=150 --cpus 64 --quantum 25 => ok
;? run -D LOCK=LOCK_DIJKSTRA -D TIME_SLICE=150 --cpus 1 => ok
;? run -D LOCK=LOCK_DIJKSTRA -D TIME_SLICE=150 --cpus 2 --quantum 25 => ok
;? run -D LOCK=LOCK_DIJKSTRA -D TIME_SLICE=150 --cpus 4 --model tso => ok
;? run -D LOCK=LOCK_DIJKSTRA -D TIME_SLICE=150 --cpus 16 => ok
;? run -D LOCK=LOCK_DIJKSTRA -D TIME_SLICE=150 --cpus 64 --quantum 25 => ok
;? run -D LOCK=LOCK_XCHG -D NPROC=65 -D WORKERS=64 -D ROUNDS=1 --cpus 64 --quantum 100 --model tso => ok
;? run -D LOCK=LOCK_RDCLR -D NPROC=65 -D WORKERS=64 -D ROUNDS=1 --cpus 64 --quantum 100 --model tso => ok
;? run -D LOCK=LOCK_CAS -D NPROC=65 -D WORKERS=64 -D ROUNDS=1 --cpus 64 --quantum 100 --model tso => ok
;? run -D LOCK=LOCK_DIJKSTRA -D NPROC=65 -D WORKERS=64 -D ROUNDS=1 --cpus 64 --quantum 100 --model tso => ok
;? explore --cpus 3 --strategy random --schedules 50 => ok|incomplete

.include "../harness.asm"

.equ WORKERS,   6
.equ ROUNDS,    4
.equ SEATS,     3
.expect [total] == WORKERS * ROUNDS && [seats] == SEATS && [mutex] == 1

semaphore seats, SEATS
semaphore mutex, 1
seated: .dd 0
total:  .dd 0

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        jmp     wait_all
endp

proc worker
        mov     ebx, ROUNDS
again:  on      sem_p, seats
        mov     eax, 1
        lock xadd [seated], eax
        assert  eax < SEATS, "more passed the semaphore than its value"
        on      sem_cp, mutex
        test    eax, eax
        jnz     inside
        on      sem_p, mutex
inside: probe   acquire, total
        mov     esi, [total]
        call    yield
        inc     esi
        mov     [total], esi
        probe   release, total
        on      sem_v, mutex
        lock dec dword [seated]
        on      sem_v, seats
        dec     ebx
        jnz     again
        ret
endp
