; Wait queues: first-in, first-out lists of sleeping processes. Every way of sleeping is built here.
;
; A queue has no lock of its own. Its user guards it, and the condition waited for, with one spin
; lock, the guard, which must be held for every call in this file.
;
; Being on a queue and being asleep are two things. A waker takes a process off the queue; a signal
; only makes it ready. So a process that runs again learns what happened by retaking the guard and
; looking whether it is still queued.

.scope kernel

.struct waitq
first:  .dd 0
last:   .dd 0
.ends

; waitq_sleep(eax = queue, edx = guard, ecx = channel)
; Sleeps at the end of the queue until woken. Drops the guard meanwhile, and holds it on return.
; The channel is the address that `ps` and `why` will name.
proc waitq_sleep
        push    edx
        mov     edx, ecx
        call    waitq_join
        pop     eax
        mov     edx, ASLEEP
        jmp     waitq_block
endp

; waitq_sleep_interruptible(eax = queue, edx = guard, ecx = channel) -> eax, edx as waitq_block
proc waitq_sleep_interruptible
        push    edx
        mov     edx, ecx
        call    waitq_join
        pop     eax
        mov     edx, INTERRUPTIBLE
        jmp     waitq_block
endp

; waitq_join(eax = queue, edx = channel)
; The first half of a sleep: from here on, no wakeup can miss the caller.
proc waitq_join
        running ecx
        mov     [ecx + process.queue], eax
        mov     [ecx + process.channel], edx
        mov     edx, [eax + waitq.last]
        mov     [eax + waitq.last], ecx
        test    edx, edx
        jz      alone
        mov     [edx + process.next_waiter], ecx
        ret
alone:  mov     [eax + waitq.first], ecx
        ret
endp

; waitq_block(eax = guard, edx = ASLEEP or INTERRUPTIBLE) -> eax = 0, or -1 and edx = a signal
; The second half. Either way the caller is off the queue on return, and holds the guard.
proc waitq_block
        push    ebx
        running ebx
        cmp     dword [ebx + process.queue], 0
        je      woken                   ; between the two halves
        mov     ecx, ebx
        call    suspend
        cmp     dword [ebx + process.queue], 0
        je      woken                   ; if a signal came as well, it stays pending
        mov     eax, [ebx + process.queue]
        mov     edx, ebx
        call    waitq_remove
        pop     ebx
        jmp     interrupted
woken:  xor     eax, eax
        pop     ebx
        ret
endp

; waitq_remove(eax = queue, edx = a process on it)
proc waitq_remove
        mov     r8d, [edx + process.next_waiter]
        xor     r9d, r9d                ; the one before it
        mov     ecx, [eax + waitq.first]
        cmp     ecx, edx
        jne     search
        mov     [eax + waitq.first], r8d
        jmp     unlinked
search: mov     r9d, ecx
        mov     ecx, [ecx + process.next_waiter]
        cmp     ecx, edx
        jne     search
        mov     [r9d + process.next_waiter], r8d
unlinked:
        test    r8d, r8d
        jnz     done
        mov     [eax + waitq.last], r9d
done:   mov     dword [edx + process.next_waiter], 0
        mov     dword [edx + process.queue], 0
        ret
endp

; waitq_wake(eax = queue, edx = a process on it) -> eax = that process
proc waitq_wake
        push    edx
        call    waitq_remove
        mov     eax, [esp]
        call    resume
        pop     eax
        ret
endp

; waitq_wake_one(eax = queue) -> eax = the process that had waited longest, or 0 if there was none
proc waitq_wake_one
        mov     edx, [eax + waitq.first]
        test    edx, edx
        jnz     waitq_wake
        xor     eax, eax
        ret
endp

; waitq_wake_all(eax = queue)
proc waitq_wake_all
        push    eax
next:   mov     eax, [esp]
        call    waitq_wake_one
        test    eax, eax
        jnz     next
        pop     eax
        ret
endp

.endscope
