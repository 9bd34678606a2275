; The process table.
;
; A pid is the slot's index + 1, and is used again once its process has been waited for. Slots are
; taken lowest first, so a search can stop at `slots_end`.
;
; One lock covers the whole family tree. With a lock for each process, exit (child, then parent)
; and wait (parent, then child) would take them in opposite orders.

.scope kernel
.export getpid

; process.life
.equ UNUSED,            0
.equ ALIVE,             1
.equ EXITING,           2
.equ ZOMBIE,            3

; process.state
.equ STOPPED,           0               ; not started yet, or ended
.equ READY,             1
.equ RUNNING,           2
.equ ASLEEP,            3
.equ INTERRUPTIBLE,     4               ; asleep, until woken or signalled

.equ NO_PEER,           -1

.struct process
; Under run_lock:
next_ready:     .dd 0                   ; the run queue's two links come first, for insque
prior_ready:    .dd 0
state:          .dd STOPPED
on_cpu:         .dd 0                   ; 1 while a CPU is on its stack
bound:          .dd 0                   ; the id + 1 of the only CPU that may resume it, or 0
saved_esp:      .dd 0
; Under the guard of the wait queue that it is on:
queue:          .dd 0
next_waiter:    .dd 0
channel:        .dd 0
; Under table_lock:
life:           .dd UNUSED
parent:         .dd 0
status:         .dd 0
; Fixed by spawn:
pid:            .dd 0
entry:          .dd 0
argument:       .dd 0
user:           .dd 0                   ; 1 if it runs in user mode
; Its own:
peer:           .dd NO_PEER             ; for the tools: the pid expected to end its sleep
caught:         .dd 0                   ; bit n: signal n does not end it
listening:      .dd 0                   ; 1 if yield and sleep_ticks leave SIGKILL pending
syscall_esp:    .dd 0                   ; where syscall_abort goes back to
; Shared:
signals:        .dd 0                   ; bit n: signal n is pending. Changed only atomically
zombies:        .instance sem           ; counts its children that are zombies
.ends

spinlock table_lock
processes:      .instance process, NPROC        ; the first is main
slots_end:      .dd processes                   ; past the last slot ever used
kernel_stacks:  .stack KERNEL_STACK, NPROC

; getpid() -> eax = the caller's pid
; A handler gets that of the process that it interrupted, or 0 on an idle CPU.
proc getpid
        read_own eax, current
        test    eax, eax
        jz      done
        mov     eax, [eax + process.pid]
done:   ret
endp

; process_at(eax = pid) -> eax = the process, even a zombie, or 0
; The caller holds table_lock. Changes no other register.
proc process_at
        dec     eax
        cmp     eax, NPROC
        jae     none
        imul    eax, process.size
        add     eax, offset processes
        cmp     dword [eax + process.life], UNUSED
        je      none
        ret
none:   xor     eax, eax
        ret
endp

; process_find(eax = pid) -> eax = the process, or 0 if there is none or it has begun to exit
; A process that is found has yet to run its exit hooks. It may exit at any moment, unless the
; caller holds a lock that one of the hooks takes.
proc process_find
        mov     r8d, eax
        take    [table_lock]
        mov     eax, r8d
        call    process_at
        mov     r8d, eax
        test    eax, eax
        jz      done
        cmp     dword [eax + process.life], ALIVE
        je      done
        xor     r8d, r8d
done:   drop    [table_lock]
        mov     eax, r8d
        ret
endp

.endscope
