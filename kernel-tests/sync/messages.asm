; Brinch Hansen's messages.

.equ NMESSAGE, 3
.equ MESSAGE_WORDS, 2

.include "../cases.asm"
.include "../../kernel/sync/message.asm"
.include "../../kernel/sync/enq.asm"

one:    .dd 1, 10
two:    .dd 2, 20
room:   .dd 0, 0
inbox:  .dd 0, 0

; Answers eax messages, each with its words swapped.
proc swapper
        mov     ebx, eax
next:   WAIT_MESSAGE inbox
        print   "from ", edx, ": ", [inbox], " "
        push    dword [inbox]
        mov     ecx, [inbox + 4]
        mov     [inbox], ecx
        pop     dword [inbox + 4]
        SEND_ANSWER eax, inbox
        dec     ebx
        jnz     next
        ret
endp

proc quitter
        WAIT_MESSAGE inbox
        settle
        ret
endp

proc refuser
        WAIT_MESSAGE inbox
        SEND_ANSWER eax
        ret
endp

proc nothing
        ret
endp

proc deserter
        SEND_MESSAGE 1, one
        SEND_MESSAGE 99, one
        SEND_MESSAGE 1, two
        ret
endp

proc meddler
        SEND_ANSWER eax, one
        ret
endp

proc thief
        WAIT_ANSWER eax, room
        ret
endp

proc deaf
        ENQ     held
        ret
endp

resource held

.macro answer_to buffer
        WAIT_ANSWER buffer, room
        print   eax, ":", [room], ",", [room + 4], " "
.endm

.macro two_to routine, argument=0
        fork    routine, argument
        mov     edi, eax
        SEND_MESSAGE edi, one
        mov     ebx, eax
        SEND_MESSAGE edi, two
        mov     esi, eax
.endm

; Prints how many buffers are in the pool.
.macro drain
        xor     ebx, ebx
more:   SEND_MESSAGE 1, one
        cmp     eax, -1
        je      empty
        inc     ebx
        jmp     more
empty:  print   "pool ", ebx
.endm

; Messages arrive in order, and answers may be taken in any.
;? run --entry case_exchange --cpus 1 --check races,order => ok "[from 1: 1 from 1: 2 1:20,2 1:10,1 pool 3]"
;? run --entry case_exchange --cpus 3 --model tso --check races,order => ok "[from 1: 1 from 1: 2 1:20,2 1:10,1 pool 3]"
case exchange
        two_to  swapper, 2
        answer_to esi
        answer_to ebx
        drain
endcase

; A receiver that does not exist gives a dummy.
;? run --entry case_nobody --cpus 1 --check races,order => ok "[0:0,0 0:0,0 0:0,0 0:0,0 pool 3]"
;? run --entry case_nobody --cpus 3 --model tso --check races,order => ok "[0:0,0 0:0,0 0:0,0 0:0,0 pool 3]"
case nobody
.irp pid, 0, -1, 7, 99999
        SEND_MESSAGE pid, one
        answer_to eax
.endr
        drain
endcase

; A receiver that exits gives dummies for what it read and what it did not.
;? run --entry case_quitter --cpus 1 --check races,order => ok "[0:0,0 0:0,0 pool 3]"
;? run --entry case_quitter --cpus 3 --model tso --check races,order => ok "[0:0,0 0:0,0 pool 3]"
case quitter
        two_to  quitter
        answer_to ebx
        answer_to esi
        drain
endcase

; A send may race with the exit.
;? run --entry case_racing --cpus 1 --check races,order => ok "[0:0,0 0:0,0 pool 3]"
;? run --entry case_racing --cpus 3 --model tso --check races,order => ok "[0:0,0 0:0,0 pool 3]"
case racing
        two_to  nothing
        answer_to ebx
        answer_to esi
        drain
endcase

; A receiver may give a dummy itself.
;? run --entry case_refused --cpus 1 --check races,order => ok "[0:0,0 ]"
;? run --entry case_refused --cpus 3 --model tso --check races,order => ok "[0:0,0 ]"
case refused
        fork    refuser
        SEND_MESSAGE eax, one
        answer_to eax
endcase

; A sender's exit leaves its messages, and loses no buffer.
;? run --entry case_deserted --cpus 1 --check races,order => ok "[from 2: 1 from 2: 2 pool 3]"
;? run --entry case_deserted --cpus 3 --model tso --check races,order => ok "[from 2: 1 from 2: 2 pool 3]"
case deserted
        fork    deserter
        call    wait
        mov     eax, 2
        call    swapper
        drain
endcase

; A reused pid starts with an empty mailbox.
;? run --entry case_reused --cpus 1 --check races,order => ok "[0:0,0 0:0,0 from 1: 2 1:20,2 ]"
;? run --entry case_reused --cpus 3 --model tso --check races,order => ok "[0:0,0 0:0,0 from 1: 2 1:20,2 ]"
case reused
        two_to  quitter
        call    wait
        answer_to ebx
        answer_to esi
        fork    swapper, 1
        SEND_MESSAGE eax, two
        answer_to eax
endcase

; A hang names the receiver.
;? run --entry case_unanswered => deadlock "process 1 (main) sleeps" "waiting for" "process 2 (deaf)"
case unanswered
        ENQ     held
        fork    deaf
        SEND_MESSAGE eax, one
        WAIT_ANSWER eax, room
endcase

; Each misuse must panic, and say what is wrong.

;? run --entry case_garbage --cpus 1 => assertion "panic: wait_answer: -1 is not a message buffer"
case garbage
        WAIT_ANSWER -1, room
endcase

;? run --entry case_inside --cpus 1 => assertion "panic: send_answer: "
case inside
        SEND_MESSAGE 1, one
        add     eax, 4
        SEND_ANSWER eax, one
endcase

;? run --entry case_unread --cpus 1 => assertion "panic: send_answer: the buffer holds no message to answer"
case unread
        SEND_MESSAGE 1, one
        SEND_ANSWER eax, one
endcase

;? run --entry case_meddler --cpus 1 => assertion "panic: send_answer: the message was not sent to process 2"
case meddler
        SEND_MESSAGE 1, one
        WAIT_MESSAGE room
        fork    meddler, eax
endcase

;? run --entry case_thief --cpus 1 => assertion "panic: wait_answer: process 2 has no message in the buffer"
case thief
        SEND_MESSAGE 1, one
        fork    thief, eax
endcase

;? run --entry case_again --cpus 1 => assertion "panic: wait_answer: process 1 has no message in the buffer"
case again
        SEND_MESSAGE 0, one
        mov     ebx, eax
        WAIT_ANSWER ebx, room
        WAIT_ANSWER ebx, room
endcase

; A receiver's exit leaves alone the buffers that are back in the pool.
;? run --entry case_returned --cpus 1 => ok "pool 3]"
case returned
        fork    stayer
        SEND_MESSAGE eax, one
        answer_to eax
        call    wait
        drain
endcase

proc stayer
        call    refuser
        settle
        ret
endp
