; Writers sleep on a full terminal, and all are woken. Their texts do not mix.
;
;? run --cpus 1 => ok "0 says more than there is room for." "1 says more than there is room for." "2 says more than there is room for."
;? run --cpus 2 --quantum 25 => ok "0 says more than there is room for." "1 says more than there is room for." "2 says more than there is room for."
;? explore --strategy random --schedules 100 => ok|incomplete
;? explore --cpus 3 --model tso --check races,order --strategy random --schedules 5 => ok|incomplete
;
; Some interrupts find the gate taken, and wait there.
;? run --cpus 4 --model tso --expect "[counts + counter.queued] > 0" => ok "0 says more than there is room for." "1 says more than there is room for." "2 says more than there is room for."

.equ TIME_SLICE, 100

.include "../harness.asm"

counts: .instance counter

proc main
        mov     eax, writer
        mov     edx, 3
        call    spawn_many
        call    wait_all
        on      counters_read, counts
        xor     eax, eax
        ret
endp

proc writer
        tprintf "%d says more than there is room for.", eax
        ret
endp
