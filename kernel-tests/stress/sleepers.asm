; Workers take strict turns by sleep and wakeup, so one lost wakeup stops them all. Between turns
; they count under a sleep lock.
;
;? explore --cpus 3 --strategy random --schedules 100 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 10 => ok|incomplete
;? run -D TIME_SLICE=80 --cpus 1 => ok
;? run -D TIME_SLICE=80 --cpus 4 --model tso => ok

.include "../harness.asm"

.equ WORKERS,   3
.equ ROUNDS,    3
.expect [total] == WORKERS * ROUNDS

spinlock turn_lock
sleeplock total_lock
turn:   .dd 0
total:  .dd 0

proc main
        mov     eax, worker
        mov     edx, WORKERS
        call    spawn_many
        jmp     wait_all
endp

proc worker
        mov     ebx, eax
again:  on      spin_lock, turn_lock
look:   cmp     [turn], ebx
        je      mine
        mov     edx, offset turn_lock
        on      sleep, turn
        jmp     look
mine:   inc     dword [turn]
        on      wakeup, turn
        on      spin_unlock, turn_lock

        on      sleeplock_acquire, total_lock
        mov     esi, [total]
        call    yield
        inc     esi
        mov     [total], esi
        on      sleeplock_release, total_lock
        add     ebx, WORKERS
        cmp     ebx, WORKERS * ROUNDS
        jb      again
        ret
endp
