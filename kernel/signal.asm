; Signals. A signal is a pending bit in its target, and ends any interruptible sleep.
;
; The default action, which ends the process, is never taken in the middle of the kernel's work. A
; user process takes it on each return to user mode. A kernel process has no such moment: it gets -1
; from an interruptible sleep, which uses the signal up, or calls signal_check where it is willing
; to end.
;
; SIGKILL also ends a kernel process that does neither, when it yields or sleeps on the clock. But
; one that has called sem_p_interruptible or sleep_interruptible is `listening`, and is left to end
; itself: a V may have won the race with the signal, and the semaphore would be lost with it.

.scope kernel
.export kill, signal_take, signal_check, SIGINT, SIGKILL, SIGSEGV, SIGTERM, EXIT_SIGNALLED

.equ SIGINT,            2
.equ SIGKILL,           9               ; cannot be caught
.equ SIGSEGV,           11              ; stands for every fault in user mode
.equ SIGTERM,           15
.equ MAX_SIGNAL,        31
.equ EXIT_SIGNALLED,    128             ; + the signal: the status of a process that it ended

; kill(eax = pid, edx = signal) -> eax = 0, or -1 if there is no such process or signal
; Signal 0 only asks whether the process exists. Never sleeps, so a handler may call it.
proc kill
        xor     ecx, ecx
        jmp     send_signal
endp

; send_signal(eax = pid, edx = signal, ecx = 1 to refuse a kernel process) -> eax as kill
proc send_signal
        mov     r8d, eax
        mov     r9d, edx
        mov     r10d, ecx
        take    [table_lock]            ; keeps the pid from passing to another process
        cmp     r9d, MAX_SIGNAL
        ja      refused
        mov     eax, r8d
        call    process_at
        test    eax, eax
        jz      refused
        cmp     [eax + process.user], r10d
        jb      refused
        mov     edx, r9d
        test    edx, edx
        jz      sent
        call    post_signal
sent:   drop    [table_lock]
        xor     eax, eax
        ret
refused:
        drop    [table_lock]
        mov     eax, -1
        ret
endp

; post_signal(eax = process, edx = signal)
; Posts and wakes under the lock that covers the sleeper's last look at its signals, in `suspend`.
; The sleeper stays on its wait queue, and settles any race with a waker itself, in waitq_block.
proc post_signal
        mov     r8d, eax
        mov     r9d, edx
        take    [run_lock]
        lock bts dword [r8d + process.signals], r9d
        cmp     dword [r8d + process.state], INTERRUPTIBLE
        jne     done
        mov     eax, r8d
        call    end_sleep
done:   drop    [run_lock]
        ret
endp

; interrupted() -> eax = -1, edx = the signal
; The result of a sleep that a signal ended. The signal stays pending if it has yet to end the
; process, or to be taken by a user process that catches it.
proc interrupted
        call    signal_take
        mov     edx, eax
        read_own ecx, current
        cmp     dword [ecx + process.user], 0
        jne     keep
        cmp     edx, SIGKILL
        jne     done
        cmp     dword [ecx + process.listening], 0
        jne     done
keep:   lock bts dword [ecx + process.signals], edx
done:   mov     eax, -1
        ret
endp

; signal_take() -> eax = the caller's lowest pending signal, now no longer pending; or 0
proc signal_take
        mov     edx, -1
        jmp     take_among
endp

; take_among(edx = a set of signals) -> eax as signal_take, but only one of those
proc take_among
        own_process ecx
        and     edx, [ecx + process.signals]
        call    lowest_signal
        test    eax, eax
        jz      done
        lock btr dword [ecx + process.signals], eax
done:   ret
endp

; signal_check()
; Takes the default action: exits if a signal is pending that the caller does not catch.
proc signal_check
        own_process ecx
        mov     edx, [ecx + process.caught]
        not     edx
        and     edx, [ecx + process.signals]
        jz      done
        call    lowest_signal
        add     eax, EXIT_SIGNALLED
        call    exit
done:   ret
endp

; end_if_killed()
; Exits if SIGKILL is pending, unless the caller is listening. Changes only ecx.
proc end_if_killed
        read_own ecx, current
        cmp     dword [ecx + process.listening], 0
        jne     done
        test    dword [ecx + process.signals], 1 << SIGKILL
        jz      done
        mov     eax, EXIT_SIGNALLED + SIGKILL
        call    exit
done:   ret
endp

; lowest_signal(edx = a set of signals) -> eax = the lowest, or 0
; Changes no other register.
proc lowest_signal
        xor     eax, eax
        test    edx, edx
        jz      done
next:   inc     eax
        bt      edx, eax
        jnc     next
done:   ret
endp

.endscope
