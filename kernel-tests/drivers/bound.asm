; A bound driver runs on its CPU alone, with interrupts masked, wherever its callers were.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore --cpus 3 --model tso --check races,order --strategy random --schedules 30 => ok|incomplete
;? run --cpus 4 => ok

.equ TIME_SLICE, 50

.include "../harness.asm"

driver counting, 0, 0, count_call
bound_device meter, counting, 1
calls:  .dd 0
.expect [calls] == 3

proc main
        mov     eax, DEV_SPARE
        mov     edx, offset meter
        call    dev_install
        mov     eax, caller
        mov     edx, 2
        call    spawn_many
        call    caller
        jmp     wait_all
endp

proc caller
        mov     eax, DEV_SPARE
        jmp     dev_control
endp

proc count_call
        cpuid   eax
        assert  eax == 1, "the driver runs on CPU ", eax
        mov     eax, [calls]
        inc     eax
        mov     [calls], eax
        ret
endp
