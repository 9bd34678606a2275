; The clock driver: timed sleep.
;
; It is bound to one CPU, and so has no lock at all: its callers run there with interrupts masked,
; and its interrupt is routed there. With PREEMPT=0 it has a gate instead: see config.asm.
;
; The alarm ticks only while someone sleeps, and sleepers count down. There is no count of ticks
; since boot, which would make every state of the machine a new one to the explorer.

.scope kernel
.export sleep_ticks

; Any shorter, and a CPU could go from tick to end of slice to tick, and run no process in between.
.equ SHORTEST_TICK,     250
.equ TICK,              CLOCK_TICK < SHORTEST_TICK ? SHORTEST_TICK : CLOCK_TICK

.struct countdown
next:   .dd 0
left:   .dd 0                           ; ticks; 0 when it is not on the list
.ends

countdowns:     .instance countdown, NPROC      ; one for each process, and its channel
counting:       .dd 0                           ; the list of those in use

driver clock_driver, 0, 0, clock_sleep

; sleep_ticks(eax = ticks) -> eax = 0, or -1 and edx = the signal that cut it short
; Sleeps for at least that many times CLOCK_TICK. A negative number gives -1, with edx = 0.
proc sleep_ticks
        may_sleep
        mov     edx, eax
        mov     eax, DEV_CLOCK
        call    dev_control
        jmp     end_if_killed
endp

; clock_sleep(eax = dev, edx = ticks) -> as sleep_ticks
proc clock_sleep
        test    edx, edx
        jle     no_wait
        push    ebx
        push    esi
        mov     esi, eax
        mov     eax, edx
        call    start_countdown
        mov     ebx, eax
again:  mov     eax, esi
        mov     edx, ebx
        call    dev_sleep_interruptible
        test    eax, eax
        js      signalled
        cmp     dword [ebx + countdown.left], 0
        jne     again
        jmp     done
signalled:
        push    edx
        mov     eax, ebx
        call    cancel_countdown
        pop     edx
        mov     eax, -1
done:   pop     esi
        pop     ebx
        ret
no_wait:
        mov     eax, edx
        sar     eax, 31
        xor     edx, edx
        ret
endp

; start_countdown(eax = ticks) -> eax = the caller's countdown, now on the list
proc start_countdown
        push    eax
        call    getpid
        pop     edx
        imul    eax, countdown.size
        add     eax, offset countdowns - countdown.size
        mov     ecx, [counting]
        mov     [eax + countdown.next], ecx
        mov     [counting], eax
        test    ecx, ecx
        jnz     ticking
        mov     dword [CLOCK_ALARM], TICK
        jmp     done
ticking:
        inc     edx                     ; the tick under way is partly gone, and does not count
done:   mov     [eax + countdown.left], edx
        ret
endp

; cancel_countdown(eax = countdown)
proc cancel_countdown
        cmp     dword [eax + countdown.left], 0
        je      done
        mov     dword [eax + countdown.left], 0
        mov     edx, offset counting - countdown.next
search: mov     ecx, edx
        mov     edx, [ecx + countdown.next]
        cmp     edx, eax
        jne     search
        mov     edx, [eax + countdown.next]
        mov     [ecx + countdown.next], edx
        cmp     dword [counting], 0
        jne     done
        mov     dword [CLOCK_ALARM], 0
done:   ret
endp

; clock_interrupt(eax = dev)
proc clock_interrupt
        push    ebx
        cmp     dword [CLOCK_ALARM], 0
        jne     done                    ; it waited at the gate, and the alarm has been set anew
        mov     eax, offset counting - countdown.next
keep:   mov     ebx, eax                ; the last entry that stays
next:   mov     eax, [ebx + countdown.next]
        test    eax, eax
        jz      rearm
        dec     dword [eax + countdown.left]
        jnz     keep
        mov     edx, [eax + countdown.next]
        mov     [ebx + countdown.next], edx
        call    wakeup
        jmp     next
rearm:  cmp     dword [counting], 0
        je      done
        mov     dword [CLOCK_ALARM], TICK
done:   pop     ebx
        ret
endp

.endscope
