; sleep and wakeup (Bach, 12.3.2): waiting for a condition, named by any address, the channel.
;
; wakeup wakes everyone on the channel and is not remembered, so a sleeper always tests in a loop:
;
;       spin_lock(L); while not condition: sleep(channel, L); ...; spin_unlock(L)
;
; and a waker changes the condition under L. The sleeper joins the queue before it lets go of L,
; so there is no moment between its test and its sleep at which a wakeup could be lost.

.scope kernel
.export sleep, sleep_interruptible, wakeup

spinlock sleepers_lock
sleepers: .instance waitq               ; of every channel

; sleep(eax = channel, edx = a spin lock that the caller holds)
; Drops the lock while asleep, and holds it again on return.
proc sleep
        require_held edx, r8d
        may_sleep 1
        mov     ecx, ASLEEP
        jmp     sleep_unlocked
endp

; sleep_interruptible(eax = channel, edx = lock) -> eax = 0, or -1 and edx = the signal
proc sleep_interruptible
        require_held edx, r8d
        may_sleep 1
        listen
        mov     ecx, INTERRUPTIBLE
        jmp     sleep_unlocked
endp

; sleep_unlocked(eax = channel, edx = lock, ecx = ASLEEP or INTERRUPTIBLE) -> as waitq_block
proc sleep_unlocked
        push    ebx
        mov     ebx, edx
        push    ecx
        call    sleep_prepare           ; first join,
        drop    [ebx]                   ; then let the wakers in
        pop     eax
        call    sleep_commit
        mov     r8d, eax
        mov     r9d, edx
        take    [ebx]
        mov     eax, r8d
        mov     edx, r9d
        pop     ebx
        ret
endp

; sleep_prepare(eax = channel)
; Joins the sleepers. The caller must not sleep on anything else before sleep_commit.
proc sleep_prepare
        mov     r8d, eax
        take    [sleepers_lock]
        mov     eax, offset sleepers
        mov     edx, r8d
        call    waitq_join
        drop    [sleepers_lock]
        ret
endp

; sleep_commit(eax = ASLEEP or INTERRUPTIBLE) -> as waitq_block
; Sleeps, unless the wakeup has come since sleep_prepare.
proc sleep_commit
        mov     r8d, eax
        take    [sleepers_lock]
        mov     edx, r8d
        call    waitq_block
        mov     r8d, eax
        mov     r9d, edx
        drop    [sleepers_lock]
        mov     eax, r8d
        mov     edx, r9d
        ret
endp

; wakeup(eax = channel)
; Never sleeps, so an interrupt handler may call it.
proc wakeup
        push    ebx
        push    esi
        mov     esi, eax
        take    [sleepers_lock]
        mov     ebx, [sleepers + waitq.first]
next:   test    ebx, ebx
        jz      done
        mov     edx, ebx
        mov     ebx, [edx + process.next_waiter]
        cmp     [edx + process.channel], esi
        jne     next
        mov     eax, offset sleepers
        call    waitq_wake
        jmp     next
done:   drop    [sleepers_lock]
        pop     esi
        pop     ebx
        ret
endp

.endscope
