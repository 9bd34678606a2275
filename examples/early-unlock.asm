; If P drops its lock before the switch, two CPUs can run on one stack.
;
; P queues the caller, unlocks the semaphore, and switches away. In between, V on a second CPU can
; ready the process, and another CPU can resume it while the first is still on its stack. Every CPU
; here idles on a stack of its own, and that does not help.
;
; This is a whole scheduler in small: two processes share a semaphore, on any number of CPUs.
;
; Source: Bach, figs. 12.8 and 12.9.
;
;? explore => exclusion "both hold 'stack_"
;       a CPU resumes the sleeper before the last one has left its stack
;? explore -D FIX => ok
;       unlock only after leaving the stack, as the kernel does
;? explore -D FIX=ON_CPU => ok
;       or have the dispatcher wait for an "on CPU" flag to clear

.equ FIX,       0
.equ ON_CPU,    2
.cpus 3

.struct process
next:           .dd 0
prior:          .dd 0
stack:          .dd 0                   ; a name for the probes
saved_esp:      .dd 0
resume:         .dd 0
on_cpu:         .dd 0
.ends

.equ STACK, 32
stack_a:        .stack STACK
stack_b:        .stack STACK

run_queue:      .dd process_a, process_b
process_a:      .type process
                .dd process_b, run_queue, stack_a, stack_a + STACK_GUARD + STACK, worker, 0
process_b:      .type process
                .dd run_queue, process_a, stack_b, stack_b + STACK_GUARD + STACK, worker, 0
alive:          .dd 2

guard:          .dd 0                   ; the semaphore
value:          .dd 1
sleepers:       .dd sleepers, sleepers

.macro Pprim
again:  lock bts dword [guard], 0
        jc      again
.endm

.macro Vprim
        mov     dword [guard], 0
.endm

.macro leave_stack
        mov     [ebx + process.saved_esp], esp
        mov     esp, ebp
        mov     eax, [ebx + process.stack]
        probe   release, eax
.endm

; The idle process. ebp is its stack, and ebx will be the running process.
proc _start
        mov     ebp, esp
.globl dispatch
dispatch:
        cmp     dword [alive], 0
        je      done
        remque  ebx, [run_queue]
        jz      dispatch
.if FIX == ON_CPU
busy:   lock bts dword [ebx + process.on_cpu], 0
        jc      busy
.endif
        mov     eax, [ebx + process.stack]
        probe   acquire, eax
        mov     esp, [ebx + process.saved_esp]
        jmp     [ebx + process.resume]
done:   ret
endp

proc worker
        call    P
        call    V
        leave_stack
        lock dec dword [alive]
        jmp     dispatch
endp

proc P
        Pprim
        dec     dword [value]
        js      sleep
        Vprim
woken:  ret

sleep:  mov     dword [ebx + process.resume], offset woken
        insque  ebx, [sleepers + process.prior]
.if FIX == 1
        leave_stack
        Vprim
.else
        Vprim                           ; from here on, V can find us
        leave_stack
.endif
.if FIX == ON_CPU
        mov     dword [ebx + process.on_cpu], 0
.endif
        jmp     dispatch
endp

proc V
        Pprim
        inc     dword [value]
        jg      done
        remque  eax, [sleepers]
        insque  eax, [run_queue + process.prior]
done:   Vprim
        ret
endp
