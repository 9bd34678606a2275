; Idling on the last process's stack puts two CPUs on one stack.
;
; On one CPU it is harmless to wait for an interrupt wherever you happen to be. On two, the process
; can wake and move to the other CPU, and the next interrupt here pushes its frame onto a stack that
; is in use. So each CPU has an idle process, which is nothing but a stack.
;
; Source: Bach, 12.3.3.4.
;
;? explore => assertion
;       CPU 0's timer interrupt overwrites what the process pushed on CPU 1
;? explore -D FIX => ok
;       CPU 0 moves to its idle stack before it lets the process go

.include "asm/machine.asm"

.equ FIX,       0
.equ STACK,     64
.cpus 2

process_stack:  .stack STACK
.sync
ready:          .dd 0                   ; the process's esp, once any CPU may resume it

proc _start
        test    eax, eax
        jnz     resume

        mov     dword [VECTORS + 4 * VEC_TIMER], offset tick
        mov     ebp, esp                ; the idle stack
        mov     esp, offset process_stack + STACK_GUARD + STACK

        ; The process runs here, and gives up the CPU.
        mov     eax, esp
.if FIX
        mov     esp, ebp
.endif
        mov     [ready], eax
        mov     dword [CPU_TIMER], 3
        sti
idle:   wfi
        jmp     idle
endp

; Taking the interrupt has pushed three words, and that is all that matters here.
proc tick
        halt
endp

; CPU 1 picks the process up.
proc resume
again:  mov     eax, [ready]
        test    eax, eax
        jz      again
        mov     esp, eax
        push    42
        pop     eax
        assert  eax == 42, "the process pushed 42 and popped something else"
        halt
endp
