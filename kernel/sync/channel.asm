; Occam's channels (Tarkov, 3.11): one sender, one receiver, and no buffer between them.
;
;       channel pipe
;       SEND    pipe, 42                ; pipe ! 42
;       RECEIVE pipe, [c]               ; pipe ? c
;
; Whichever comes first sleeps until the other comes. The second moves the value and wakes the first.

.include "ends.asm"
.include "par.asm"

.scope kernel
.export channel, SEND, RECEIVE, channel_send, channel_receive

.struct channel
sender:         .instance channel_end
receiver:       .instance channel_end
guard:          .instance spin          ; not first, where the tools would take it for the channel
first:          .instance waitq         ; whichever came first. Its errand is the value's address
.ends

; Declares a channel, or `copies` of them, channel.size bytes apart.
.macro channel name, copies=1
name:   .instance channel, copies
.endm

.macro SEND place, value
        call_on channel_send, place, value
.endm

; The value is left in eax, and in `destination` if there is one.
.macro RECEIVE place, destination
        call_on channel_receive, place
.ifnb destination
        mov     destination, eax
.endif
.endm

; channel_send(eax = channel, edx = value)
proc channel_send
        may_sleep
        push    ebx
        push    edx
        mov     ebx, eax
        own_pid r8d
        take    [ebx + channel.guard]
        claim_end [ebx + channel.sender], [ebx + channel.guard], sender
        probe   signal, ebx
        mov     eax, [ebx + channel.first + waitq.first]
        test    eax, eax
        jnz     second
        mov     [errands + r8d*4], esp
        mov     r9d, [ebx + channel.receiver + channel_end.user]
        sleep_in [ebx + channel.first], [ebx + channel.guard], [ebx], r9d
        jmp     done
second: errand_of eax
        mov     edx, [esp]
        mov     [eax], edx
        lea     eax, [ebx + channel.first]
        call    waitq_wake_one
done:   drop    [ebx + channel.guard]
        pop     edx
        pop     ebx
        ret
endp

; channel_receive(eax = channel) -> eax = the value
proc channel_receive
        may_sleep
        push    ebx
        push    0
        mov     ebx, eax
        own_pid r8d
        take    [ebx + channel.guard]
        claim_end [ebx + channel.receiver], [ebx + channel.guard], receiver
        mov     eax, [ebx + channel.first + waitq.first]
        test    eax, eax
        jnz     second
        mov     [errands + r8d*4], esp
        mov     r9d, [ebx + channel.sender + channel_end.user]
        sleep_in [ebx + channel.first], [ebx + channel.guard], [ebx], r9d
        jmp     done
second: errand_of eax
        mov     edx, [eax]
        mov     [esp], edx
        lea     eax, [ebx + channel.first]
        call    waitq_wake_one
done:   probe   await, ebx
        drop    [ebx + channel.guard]
        pop     eax
        pop     ebx
        ret
endp

.endscope
