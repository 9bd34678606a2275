; A wakeup may come at any point between a sleeper's test and its sleep, and must not be lost.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

spinlock guard
ready:  .dd 0

proc main
        race    sleeper, waker
        jmp     wait_all
endp

proc sleeper
        on      spin_lock, guard
look:   cmp     dword [ready], 0
        jne     done
        mov     edx, offset guard
        on      sleep, ready
        jmp     look
done:   on      spin_unlock, guard
        ret
endp

proc waker
        on      spin_lock, guard
        mov     dword [ready], 1
        on      spin_unlock, guard
        on      wakeup, ready
        ret
endp
