; What protects data on one CPU does not on two.
;
; Two processes each add 1 to a counter, under a scheduler whose timer preempts them. A kernel that
; never preempts, a count that holds preemption off, and masking interrupts each keep the other
; process off this CPU. None says anything to another CPU. That takes a spin lock as well.
;
; Source: Bovet and Cesati, 1.6.5.1 to 1.6.5.4.
;
;? explore => assertion
;       on one CPU, the timer fires between the load and the store
;? explore -D FIX=NEVER_PREEMPT => ok
;? explore -D FIX=COUNT => ok
;? explore -D FIX=MASK => ok
;? explore -D FIX=NEVER_PREEMPT --cpus 2 => assertion
;       both CPUs load 0
;? explore -D FIX=COUNT --cpus 2 => assertion
;       both CPUs load 0
;? explore -D FIX=MASK --cpus 2 => assertion
;       both CPUs load 0
;? explore -D FIX --cpus 2 => ok
;       masking and a spin lock

.include "asm/machine.asm"

.equ FIX,               0
.equ NEVER_PREEMPT,     2
.equ COUNT,             3
.equ MASK,              4
.cpus 1

counter:        .dd 0
guard:          .dd 0
.expect [counter] == 2

proc worker
.if FIX == COUNT
        inc     dword [ebx + process.preempt_count]
.elif FIX == MASK || FIX == 1
        cli
.endif
.if FIX == 1
again:  lock bts dword [guard], 0
        jc      again
.endif

        mov     eax, [counter]
        inc     eax
        mov     [counter], eax

.if FIX == 1
        mov     dword [guard], 0
.endif
.if FIX == COUNT
        dec     dword [ebx + process.preempt_count]
.elif FIX == MASK || FIX == 1
        sti
.endif
        cli                             ; exit
        jmp     dispatch
endp

; The scheduler. A process that is not running has its eax and an interrupt's frame on its stack.

.struct process
next:           .dd 0
prior:          .dd 0
saved_esp:      .dd 0
preempt_count:  .dd 0
.ends

.macro process name, after, before
name:   .type   process
        .dd     after, before, frame, 0
        .space  16
frame:  .dd     0, worker, FLAG_INTERRUPTS, frame + 16
.endm

run_queue:      .dd first, second
process first, second, run_queue
process second, run_queue, first

proc _start
        mov     dword [VECTORS + 4 * VEC_TIMER], offset tick
        mov     ebp, esp
.globl dispatch
dispatch:
        mov     esp, ebp
        remque  ebx, [run_queue]        ; ebx is the running process
        jz      done
        mov     dword [CPU_TIMER], 5
        mov     esp, [ebx + process.saved_esp]
        pop     eax
        iret
done:   ret
endp

proc tick
.if FIX != NEVER_PREEMPT
        cmp     dword [ebx + process.preempt_count], 0
        jne     carry_on
        push    eax
        mov     [ebx + process.saved_esp], esp
        mov     esp, ebp
        insque  ebx, [run_queue + process.prior]
        jmp     dispatch
.endif
carry_on:
        iret
endp
