; Two processes use a resource or a monitor at once.

.include "../cases.asm"

.include "../../kernel/sync/enq.asm"
.include "../../kernel/sync/monitor.asm"

resource printer
shared: .dd 0

;? explore --entry case_enq --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_enq --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case enq
        race    use, use
        call    wait
        assert  [shared] == 2
endcase

proc use
        ENQ     printer
        inc     dword [shared]
        DEQ     printer
        ret
endp

; A signal comes at any point of a wait.
.macro monitor_pair which, discipline
monitor which, discipline
condition \which\()_go, which

procedure \which\()_waiter, which
        cmp     dword [shared], 0
        jne     done
        WAIT    \which\()_go
done:   assert  [shared] == 1
        ret
endp

procedure \which\()_signaller, which
        mov     dword [shared], 1
        QUEUE   \which\()_go
        jz      nobody
        SIGNAL  \which\()_go
nobody: ret
endp
.endm

monitor_pair hoare, HOARE
monitor_pair mesa, MESA

;? explore --entry case_hoare --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_hoare --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case hoare
        race    hoare_waiter, hoare_signaller
endcase

;? explore --entry case_mesa --strategy bounded --preemptions 1 => ok|incomplete
;? explore --entry case_mesa --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
case mesa
        race    mesa_waiter, mesa_signaller
endcase
