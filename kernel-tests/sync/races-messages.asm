; A message is sent at any point of its receiver's wait, or of its exit.

.equ NMESSAGE, 1
.equ MESSAGE_WORDS, 1

.include "../cases.asm"

.include "../../kernel/sync/message.asm"

text:   .dd 6
room:   .dd 0
inbox:  .dd 0

proc answer
        WAIT_MESSAGE inbox
        inc     dword [inbox]
        SEND_ANSWER eax, inbox
        ret
endp

proc nothing
        ret
endp

;? explore --entry case_answered --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_answered --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case answered
        race    answer, ask
        assert  [room] == 7
endcase

proc ask
        SEND_MESSAGE 2, text
        WAIT_ANSWER eax, room
        ret
endp

;? explore --entry case_dummy --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_dummy -D SWAP --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_dummy --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case dummy
        race    nothing, ask
        assert  eax == ANSWER_DUMMY
endcase

; The sender exits at any point of the answer, and the buffer must go back to the pool.
;? explore --entry case_abandoned --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_abandoned --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case abandoned
        race    ask_and_go, answer
        call    wait
        SEND_MESSAGE 1, text
        assert  eax != -1, "the buffer was lost"
endcase

proc ask_and_go
        SEND_MESSAGE 1, text
        ret
endp
