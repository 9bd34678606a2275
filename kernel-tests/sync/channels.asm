; Occam's channels and PAR.

.include "../cases.asm"
.include "../../kernel/sync/channel.asm"

channel c
channel back

proc sender
.irp n, 1, -2, 0, 3
        SEND    c, n
.endr
        xor     eax, eax
        ret
endp

proc receiver
.rept 4
        RECEIVE c, ebx
        print   ebx, " "
.endr
        xor     eax, eax
        ret
endp

proc send_one
        SEND    c, 7
        print   "sent "
        ret
endp

proc receive_one
        RECEIVE c
        print   eax, " "
        ret
endp

proc send_quietly
        SEND    c, 8
        ret
endp

proc echo_once
        RECEIVE c
        SEND    back, eax
        RECEIVE c
        ret
endp

proc index
        ret
endp

proc slow
        settle
        xor     eax, eax
        ret
endp

; Carry values in order.
;? run --entry case_stream --cpus 1 --check races,order => ok "[1 -2 0 3 0]"
;? run --entry case_stream --cpus 3 --model tso --check races,order => ok "[1 -2 0 3 0]"
case stream
        PAR     sender, receiver
        print   eax
endcase

; Hold the sender until the receiver comes.
;? run --entry case_unbuffered --cpus 1 --check races,order => ok "[before sent ]"
;? run --entry case_unbuffered --cpus 3 --model tso --check races,order => ok "[before sent ]"
case unbuffered
        fork    send_one
        settle
        print   "before "
        RECEIVE c
endcase

; Pass to another process after an exit, or into a PAR.
;? run --entry case_in_turn --cpus 1 --check races,order => ok "[1 8 8 ]"
;? run --entry case_in_turn --cpus 3 --model tso --check races,order => ok "[1 8 8 ]"
case in_turn
        fork    receive_one
        SEND    c, 1
        call    wait
        PAR     send_quietly, receive_one
        fork    send_quietly
        call    receive_one
endcase

; A hang names the channel and its other end.
;? run --entry case_crossed => deadlock "a cycle of 2 waits" "process 2 (echo_once) sleeps" "on 'c', waiting for process 1"
case crossed
        fork    echo_once
        SEND    c, 1
        RECEIVE back
        RECEIVE back
endcase

; Gives the first status that is not 0.
;? run --entry case_status --cpus 1 --check races,order => ok "[1 0]"
;? run --entry case_status --cpus 3 --model tso --check races,order => ok "[1 0]"
;? run --entry case_status --cpus 1 -D PREEMPT=0 --max-steps 100000 => ok "[1 0]"
case status
        PAR_FOR 4, index
        print   eax, " "
        PAR_FOR 0, index
        print   eax
endcase

; Leaves the caller's other children to `wait`.
;? run --entry case_others --cpus 1 --check races,order => ok "[0 5 -1]"
;? run --entry case_others --cpus 3 --model tso --check races,order => ok "[0 5 -1]"
case others
        fork    index, 5
        mov     ebx, eax
        PAR     slow, slow
        call    wait
        sub     eax, ebx
        print   eax, " ", edx
        call    wait
        print   " ", eax
endcase

; Each misuse must panic, and say what is wrong.

;? run --entry case_two_senders --cpus 1 => assertion "panic: channel_send: process 3 is a second sender: the channel has process 2"
case two_senders
        PAR     send_one, send_one
endcase

;? run --entry case_two_receivers --cpus 1 => assertion "panic: channel_receive: process 3 is a second receiver: the channel has process 2"
case two_receivers
        PAR     receive_one, receive_one
endcase

;? run --entry case_later_sender --cpus 1 => assertion "panic: channel_send: process 3 is a second sender: the channel has process 1"
case later_sender
        fork    receiver
        SEND    c, 1
        fork    send_one
endcase

;? run --entry case_too_many --cpus 1 => assertion "panic: par_branches: no process for branch 15"
case too_many
        PAR_FOR NPROC, slow
endcase
