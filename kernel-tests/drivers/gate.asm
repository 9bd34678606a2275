; The disk's interrupt may come at any point of another process's way through the driver. If it
; finds the gate taken, whoever leaves must run it: even if it came after the last look at the queue.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 1 --strategy bounded --preemptions 1 => ok|incomplete
;? explore --strategy random --schedules 300 => ok|incomplete
;? explore --model tso --check races,order --strategy random --schedules 30 => ok|incomplete

.include "../harness.asm"

proc main
        put     bawrite, 1, 11
        put     bwrite, 2, 22
        put     bwrite, 1, 12
        assert_on_disk 1, 12
        assert_on_disk 2, 22
        xor     eax, eax
        ret
endp
