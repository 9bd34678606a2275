; A wakeup leaves alone those who sleep on another channel.
;
;? run --cpus 1 => ok "left right woken"

.include "../harness.asm"

spinlock guard
left:   .dd 0
right:  .dd 0

proc main
        fork    sleeper
.irp channel, left, right
        call    yield
        print   "\channel "
        on      wakeup, channel
.endr
        jmp     wait_all
endp

proc sleeper
        on      spin_lock, guard
        mov     edx, eax
        on      sleep, right
        on      spin_unlock, guard
        print   "woken"
        ret
endp
