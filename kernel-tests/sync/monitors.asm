; ENQ and DEQ, and monitors.

.include "../cases.asm"
.include "../../kernel/sync/enq.asm"
.include "../../kernel/sync/monitor.asm"
.include "../../kernel/sync/par.asm"

resource r
monitor hoare
condition hoare_go, hoare
monitor mesa, MESA
condition mesa_go, mesa
total:  .dd 0

proc queuer
        mov     ebx, eax
        ENQ     r
        print   ebx
        DEQ     r
        ret
endp

proc adder
.rept 5
        ENQ     r
        inc     dword [total]
        DEQ     r
.endr
        ret
endp

proc stranger
        DEQ     r
        ret
endp

proc keeper
        ENQ     r
        ret
endp

proc stayer
        ENTER   hoare
        ret
endp

; eax = a condition
proc waiter
        mov     ebx, eax
        mov     esi, [ebx + condition.monitor]
        call    getpid
        mov     edi, eax
        ENTER   [esi]
        WAIT    [ebx]
        print   "w", edi, " "
        LEAVE   [esi]
        ret
endp

proc newcomer
        mov     esi, eax
        ENTER   [esi]
        print   "new "
        LEAVE   [esi]
        ret
endp

.macro signal_once which, go
        fork    waiter, offset go
        settle
        ENTER   which
        fork    newcomer, offset which
        settle
        SIGNAL  go
        print   "signaller "
        LEAVE   which
.endm

procedure sum_of_three, hoare
        add     eax, edx
        add     eax, ecx
        mov     edx, 99
        ret
endp

; Serve in order, and the last owner cannot overtake.
;? run --entry case_fifo --cpus 1 --check races,order => ok "[1234]"
;? run --entry case_fifo --cpus 3 --model tso --check races,order => ok "[1234]"
case fifo
        ENQ     r
.irp n, 1, 2, 3
        fork    queuer, n
        settle
.endr
        DEQ     r
        mov     eax, 4
        call    queuer
endcase

; Exclude.
;? run --entry case_adders --cpus 1 --check races,order => ok "[20]"
;? run --entry case_adders --cpus 3 --model tso --check races,order => ok "[20]"
case adders
        PAR_FOR 4, adder
        print   [total]
endcase

; A hang names the owner.
;? run --entry case_held => deadlock "process 2 (queuer) sleeps" "for 'r', held by process 1"
case held
        ENQ     r
        fork    queuer
endcase

; Hoare: the waiter, then the signaller, then a newcomer.
;? run --entry case_hoare --cpus 1 --check races,order => ok "[w2 signaller new ]"
;? run --entry case_hoare --cpus 3 --model tso --check races,order => ok "[w2 signaller new ]"
case hoare
        signal_once hoare, hoare_go
endcase

; Mesa: the signaller, then the newcomer, then the waiter.
;? run --entry case_mesa --cpus 1 --check races,order => ok "[signaller new w2 ]"
;? run --entry case_mesa --cpus 3 --model tso --check races,order => ok "[signaller new w2 ]"
case mesa
        signal_once mesa, mesa_go
endcase

; A signal is not remembered, and wakes the longest waiter.
;? run --entry case_queued --cpus 1 --check races,order => ok "[0 1 w2 1 w3 0]"
;? run --entry case_queued --cpus 3 --model tso --check races,order => ok "[0 1 w2 1 w3 0]"
case queued
        ENTER   hoare
        SIGNAL  hoare_go
        QUEUE   hoare_go
        print   eax, " "
        LEAVE   hoare
.rept 2
        fork    waiter, offset hoare_go
        settle
.endr
        ENTER   hoare
.rept 2
        QUEUE   hoare_go
        print   eax, " "
        SIGNAL  hoare_go
.endr
        QUEUE   hoare_go
        print   eax
        LEAVE   hoare
endcase

; A procedure passes arguments and results.
;? run --entry case_passing --cpus 1 --check races,order => ok "[321 99]"
;? run --entry case_passing --cpus 3 --model tso --check races,order => ok "[321 99]"
case passing
        mov     eax, 1
        mov     edx, 20
        mov     ecx, 300
        call    sum_of_three
        print   eax, " ", edx
endcase

; A hang names the condition and the monitor.
;? run --entry case_nested => deadlock "for 'mesa', held by process 1" "process 1 (main) sleeps" "on 'hoare_go'"
case nested
        ENTER   mesa
        fork    newcomer, offset mesa
        ENTER   hoare
        WAIT    hoare_go
endcase

; Each misuse must panic, and say what is wrong.

;? run --entry case_stranger --cpus 1 => assertion "panic: resource_deq: process 2 does not own the resource"
case stranger
        ENQ     r
        fork    stranger
endcase

;? run --entry case_unowned --cpus 1 => assertion "panic: resource_deq: process 1 does not own the resource"
case unowned
        DEQ     r
endcase

;? run --entry case_twice --cpus 1 => assertion "panic: resource_enq: process 1 already owns the resource"
case twice
        ENQ     r
        ENQ     r
endcase

;? run --entry case_keeper --cpus 1 => assertion "panic: resource_at_exit: process 2 exits without its DEQ"
case keeper
        fork    keeper
endcase

;? run --entry case_reenter --cpus 1 => assertion "panic: monitor_enter: process 1 is already inside the monitor"
case reenter
        ENTER   hoare
        ENTER   hoare
endcase

;? run --entry case_leave --cpus 1 => assertion "panic: monitor_leave: process 1 is not inside the monitor"
case leave
        LEAVE   hoare
endcase

;? run --entry case_wait --cpus 1 => assertion "panic: condition_wait: process 1 is not inside the monitor"
case wait
        ENTER   mesa
        WAIT    hoare_go
endcase

;? run --entry case_signal --cpus 1 => assertion "panic: condition_signal: process 1 is not inside the monitor"
case signal
        SIGNAL  hoare_go
endcase

;? run --entry case_queue --cpus 1 => assertion "panic: condition_queued: process 1 is not inside the monitor"
case queue
        QUEUE   hoare_go
endcase

;? run --entry case_stayer --cpus 1 => assertion "panic: monitor_at_exit: process 2 exits inside a monitor"
case stayer
        fork    stayer
endcase

; The resource is the waiter's from the DEQ on, before that process has run again.
;? run --entry case_handed --cpus 1 => ok
case handed
        ENQ     r
        fork    queuer
        mov     ebx, eax
        call    yield
        DEQ     r
        assert  [r + resource.owner] == ebx
endcase
