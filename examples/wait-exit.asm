; Three ways to get `wait` and `exit` wrong.
;
; `wait` looks for a child that is a zombie, and otherwise does P on a semaphore that `exit` does V
; on. CPU 0 stands for the parent and CPU 1 for the child, and BUG picks the mistake.
;
; Source: Bach, fig. 12.15.
;
;? explore -D BUG=ORDER => deadlock
;       V comes before the child is a zombie, so the parent looks, and sleeps again
;? explore -D BUG=CHILDLESS => deadlock
;       with no children left, `wait` sleeps for ever
;? explore -D BUG=STACK => exclusion "'child_stack'"
;       the parent frees the child's stack while the child is still on it
;? explore -D FIX => ok
;       zombie first, then V; fail with no children; free only once the child has left

.include "asm/models/semaphore.asm"

.equ FIX,       0
.equ BUG,       ORDER
.equ ORDER,     1
.equ CHILDLESS, 2
.equ STACK,     3
.equ MISTAKE,   FIX ? 0 : BUG
.cpus 2

.equ UNUSED,    0
.equ ALIVE,     1
.equ ZOMBIE,    2

model_semaphore zombies, 0              ; the parent's
.sync
child_state:    .dd ALIVE
.sync
child_on_cpu:   .dd 1
child_stack:    .dd 0                   ; a name for the probes

proc _start
        test    eax, eax
        jnz     child
        call    wait
        assert  eax == 1, "wait missed the child"
        call    wait
        assert  eax == -1, "wait found a second child"
        ret
endp

; wait() -> eax = the child's pid, or -1
proc wait
again:  mov     eax, [child_state]
        cmp     eax, ZOMBIE
        je      reap
.if MISTAKE != CHILDLESS
        cmp     eax, UNUSED
        je      none
.endif
        P       zombies
        jmp     again

reap:
.if MISTAKE != STACK
        cmp     dword [child_on_cpu], 0
        jne     reap
.endif
        probe   acquire, child_stack    ; it is ours to reuse
        mov     dword [child_state], UNUSED
        probe   release, child_stack
        mov     eax, 1
        ret
none:   mov     eax, -1
        ret
endp

proc child
        probe   acquire, child_stack
.if MISTAKE == ORDER
        V       zombies
        mov     dword [child_state], ZOMBIE
.else
        mov     dword [child_state], ZOMBIE
        V       zombies
.endif
        probe   release, child_stack    ; the last switch
        mov     dword [child_on_cpu], 0
        ret
endp
