; The two sides of a rendezvous or a channel come in either order.

.include "../cases.asm"

.include "../../kernel/sync/select.asm"
.include "../../kernel/sync/channel.asm"

task server, serve
task chooser, choose_one
entry add_one, server
entry unused, chooser
entry echo, chooser
channel pipe

;? explore --entry case_rendezvous --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_rendezvous --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case rendezvous
        START   server
        CALL_ENTRY add_one, 4
        assert  edx == 5
        CALL_ENTRY add_one
        assert  eax == -1
endcase

proc serve
        ACCEPT  add_one
        inc     eax
        END_ACCEPT add_one, eax
        ret
endp

;? explore --entry case_select --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_select --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case select
        START   chooser
        CALL_ENTRY echo, 4
        assert  edx == 4
endcase

proc choose_one
        SELECT
        ALWAYS  unused, on_unused
        ALWAYS  echo, on_echo
        END_SELECT
on_unused:
        panic   "nobody called it"
on_echo:
        END_ACCEPT echo, eax
        ret
endp

;? explore --entry case_channel --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_channel --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case channel
        race    sender, receiver
endcase

proc sender
        SEND    pipe, 5
        SEND    pipe, 6
        ret
endp

proc receiver
        RECEIVE pipe, ebx
        RECEIVE pipe
        assert  ebx == 5
        assert  eax == 6
        ret
endp

;? explore --entry case_par --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_par --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case par
        PAR     index, index
        assert  eax == 1
endcase

proc index
        ret
endp
