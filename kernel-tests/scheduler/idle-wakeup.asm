; A V must start its sleeper on an idle CPU, even one that is only just going idle: the IPI has to
; be sent, and must not be wiped as stale. With no preemption, nothing else would ever run the sleeper.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 3 --strategy random --schedules 300 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
;? run --cpus 5 --model tso => ok

.equ PREEMPT, 0

.include "../harness.asm"

semaphore go, 0
.sync
woken:  .dd 0

proc main
        race    sleeper, waker
        jmp     wait_all
endp

proc sleeper
        on      sem_p, go
        mov     dword [woken], 1
        ret
endp

proc waker
        on      sem_v, go
        await   woken
        ret
endp
