; All channels share one queue. Two processes each wake the other's channel and sleep on their own.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

spinlock left_guard
spinlock right_guard
left:   .dd 0
right:  .dd 0

.macro meet mine, my_guard, theirs, their_guard
        on      spin_lock, their_guard
        mov     dword [theirs], 1
        on      spin_unlock, their_guard
        on      wakeup, theirs
        on      spin_lock, my_guard
look:   cmp     dword [mine], 0
        jne     done
        mov     edx, offset my_guard
        on      sleep, mine
        jmp     look
done:   on      spin_unlock, my_guard
.endm

proc main
        race    on_left, on_right
        jmp     wait_all
endp

proc on_left
        meet    left, left_guard, right, right_guard
        ret
endp

proc on_right
        meet    right, right_guard, left, left_guard
        ret
endp
