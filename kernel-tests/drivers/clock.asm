; Timed sleep.

.include "../cases.asm"

; Sleeps last as long as asked, end in order, and yield to a signal.
;? run --entry case_order --cpus 1 => ok "[0123]"
;? run --entry case_order --cpus 2 --quantum 25 => ok "[0123]"
;? run --entry case_order --cpus 4 --model tso => ok "[0123]"
case order
        fork    sleep_ticks, 0x7fffffff
        mov     ebx, eax
        mov     eax, napper
        mov     edx, 4
        call    spawn_many
.rept 4
        call    wait
.endr
        send_signal ebx, SIGINT
        call    wait
        assert  edx == -1
        assert  [CLOCK_ALARM] == 0, "it ticks for nobody"
endcase

proc napper
        mov     esi, eax
        imul    eax, 10
        imul    ebx, eax, CLOCK_TICK
        add     ebx, [CLOCK_TIME]
        call    sleep_ticks
        assert  eax == 0
        assert  [CLOCK_TIME] >= ebx, "woken early"
        print   esi
        ret
endp

.sync
woke:   .dd 0

; A process that spins on CPU 0 holds up no sleeper.
;? run --entry case_spinner --max-steps 100000 -D PREEMPT=0 => ok
;? run --entry case_spinner --max-steps 100000 -D PREEMPT=0 --cpus 3 --model tso => ok
;? run --entry case_spinner --max-steps 100000 -D TIME_SLICE=1000000 => ok
;? run --entry case_spinner --max-steps 100000 -D TIME_SLICE=1000000 --cpus 3 --model tso => ok
case spinner
        fork    waker
        await   woke
        assert  [CLOCK_TIME] < 10 * CLOCK_TICK
endcase

proc waker
        mov     eax, 2
        call    sleep_ticks
        mov     dword [woke], 1
        ret
endp

; The shortest tick leaves time for processes.
;? run --entry case_short --cpus 1 --max-steps 100000 -D CLOCK_TICK=1 -D TIME_SLICE=1 => ok
case short
.rept 12
        fork    sleep_ticks, 0x7fffffff
.endr
        mov     eax, 3
        call    sleep_ticks
        call    exit
endcase

; The tick comes at any point of two sleeps, and both end.
;? explore --entry case_two --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_two -D PREEMPT=0 --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_two -D PREEMPT=0 --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case two
        race    nap, nap
endcase

proc nap
        mov     eax, 1
        call    sleep_ticks
        assert  eax == 0
        ret
endp

; Neither a stray wakeup nor an interrupt that is out of date cuts a sleep short.
;? run --entry case_disturbed --cpus 1 => ok
case disturbed
        fork    disturb
        mov     eax, 1
        call    napper
        assert  [CLOCK_ALARM] == 0, "it ticks for nobody"
endcase

proc disturb
        on      wakeup, kernel.countdowns       ; main's channel
.rept 5
        int     VEC_ALARM
.endr
        ret
endp
