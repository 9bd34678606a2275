; A signal is sent to a process as it is reaped. If `kill` found the old process, the next one in
; that slot must not get the signal.
;
;? explore --cpus 3 --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 3 --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.equ NPROC, 3

.include "../harness.asm"

semaphore sent, 0
.sync
reaped: .dd 0

proc main
        fork    getpid
        race    killer, reap
        jmp     wait_all
endp

proc killer
        send_signal 2, SIGINT
        on      sem_v, sent
        await   reaped
        ret
endp

proc reap
        call    wait
        on      sem_p, sent
        fork    heir
        mov     dword [reaped], 1
        ret
endp

proc heir
        call    signal_take
        assert  eax == 0, "a signal outlived its process"
        ret
endp
