; "V while the value is negative" is not wakeup.
;
; It reads the value and does V in separate steps, and the sleeper tests its condition and does P in
; separate steps. Three things go wrong, and BUG picks the scene for one. The mend is the same for
; all: one lock covers both the waking and the sleeper's test-and-enqueue.
;
; Source: Bach, 12.3.2 and fig. 12.10.
;
;? explore -D BUG=LOST => deadlock
;       the waker reads 0 just before the sleeper's P
;? explore -D BUG=ENDLESS --check starvation => starvation
;       the sleeper sleeps again as fast as it is woken, so the waker never finishes
;? explore -D BUG=SURPLUS --cpus 3 => assertion
;       two wakers see one sleeper, and leave a V over
;? explore -D BUG=LOST -D FIX => ok
;? explore -D BUG=ENDLESS --check starvation -D FIX => ok
;? explore -D BUG=SURPLUS --cpus 3 -D FIX => ok

.equ FIX,       0
.equ BUG,       LOST
.equ LOST,      1
.equ ENDLESS,   2                       ; the wakeup is for some other sleeper's condition
.equ SURPLUS,   3                       ; the wakers wait until the sleeper is asleep
.cpus 2

ready:  .dd 0                           ; the condition
guard:  .dd 0
value:  .dd 0                           ; the semaphore: minus the number of sleepers,
wakes:  .dd 0                           ; and the V's that the sleeper has yet to notice
finish: .dd 0                           ; a name for the probes

.invariant [value] <= 0

.macro take_guard
.if FIX
again:  lock bts dword [guard], 0
        jc      again
.endif
.endm

.macro drop_guard
.if FIX
        mov     dword [guard], 0
.endif
.endm

proc _start
        test    eax, eax
        jnz     waker

sleeper:
        take_guard
        cmp     dword [ready], 0
        jne     done
        lock dec dword [value]          ; P
        drop_guard
asleep: rdclr   eax, [wakes]
        jz      asleep
        jmp     sleeper
done:   drop_guard
        ret
endp

proc waker
.if BUG == SURPLUS
early:  mov     eax, [ready]
        or      eax, [value]
        jz      early
.endif
        probe   want, finish
        take_guard
.if BUG != ENDLESS
        mov     dword [ready], 1
.endif
next:   cmp     dword [value], 0
        jge     done
        lock inc dword [value]          ; V
        mov     dword [wakes], 1
        jmp     next
done:   drop_guard
        probe   cancel, finish
.if BUG == ENDLESS
        poweroff
.endif
        ret
endp
