; Ada's rendezvous (Tarkov, 3.10). A task is a process with entries, which any other may call.
;
;       task  squarer, squarer_body
;       entry square, squarer
;
;       the caller                              the task
;       START squarer                           ACCEPT     square       ; eax = 7
;       CALL_ENTRY square, 7                    imul       eax, eax
;       ; eax = 0, edx = 49                     END_ACCEPT square, eax
;
; Whichever comes first waits for the other, and the caller then sleeps until END_ACCEPT. So the
; parameter may point into the caller's stack, to pass any amount in both directions. Each entry's
; callers are served in order. select.asm lets a task wait on several entries.

.include "common.asm"

.scope kernel
.export task, entry, START, CALL_ENTRY, ACCEPT, END_ACCEPT
.export task_start, entry_call, entry_accept, entry_finish

.struct task
body:           .dd 0
pid:            .dd 0                   ; 0 unless it is running
ended:          .dd 0                   ; 1 once it has run and exited
callers:        .instance waitq         ; of all its entries, until their rendezvous is over
acceptor:       .instance waitq         ; the task, waiting for a call
.ends

.struct entry
task:           .dd 0
.ends

; A caller's errand.
.struct visit
entry:          .dd 0
stage:          .dd 0
value:          .dd 0                   ; the parameter, and then the result
.ends

.equ CALLING,   0
.equ ACCEPTED,  1
.equ FINISHED,  2

spinlock rendezvous_lock                ; covers all of this file's data
by_pid task_run_by

.macro task name, body
name:   .type   task
        .dd     body, 0, 0
        .instance waitq, 2
.endm

; Declares an entry of the task `owner`, or a family of `copies`, entry.size bytes apart.
.macro entry name, owner, copies=1
name:   .type   entry
.rept copies
        .dd     owner
.endr
.endm

.macro START place, argument=0
        call_on task_start, place, argument
.endm

.macro CALL_ENTRY place, parameter=0
        call_on entry_call, place, parameter
.endm

.macro ACCEPT place
        call_on entry_accept, place
.endm

.macro END_ACCEPT place, result=0
        call_on entry_finish, place, result
.endm

; Takes the lock, and panics unless the caller is the task at ebx.
.macro lock_as_task
        own_pid r8d
        take    [rendezvous_lock]
        require [ebx + task.pid] == r8d, "process ", r8d, " is not the task that has this entry"
.endm

; task_start(eax = task, edx = argument) -> eax = its pid, or -1 if the process table is full
; Runs the task's body in a child, with the argument in eax. Calls made before this wait for it.
proc task_start
        push    ebx
        push    esi
        mov     ebx, eax
        mov     esi, edx
        at_exit task_at_exit
        take    [rendezvous_lock]
        require [ebx + task.pid] == 0, "the task is already running"
        mov     eax, [ebx + task.body]
        mov     edx, esi
        call    spawn
        mov     esi, eax
        test    eax, eax
        js      done
        mov     [ebx + task.pid], eax
        mov     dword [ebx + task.ended], 0
        mov     [task_run_by + eax*4], ebx
done:   drop    [rendezvous_lock]
        mov     eax, esi
        pop     esi
        pop     ebx
        ret
endp

; entry_call(eax = entry, edx = parameter) -> eax = 0 and edx = the result
; Or eax = -1, Ada's Tasking_Error, if the task has exited or does so before END_ACCEPT.
proc entry_call
        may_sleep
        push    ebx
        push    edx                     ; our `visit`
        push    CALLING
        push    eax
        mov     ebx, [eax + entry.task]
        own_pid r9d
        take    [rendezvous_lock]
        require [ebx + task.pid] != r9d, "a task cannot call its own entry"
        cmp     dword [ebx + task.ended], 0
        jne     over
        mov     [errands + r9d*4], esp
        mov     eax, [esp + visit.entry]
        probe   signal, eax
        lea     eax, [ebx + task.acceptor]
        call    waitq_wake_one
        mov     r9d, [esp + visit.entry]
        sleep_in [ebx + task.callers], [rendezvous_lock], [r9d], [ebx + task.pid]
over:   drop    [rendezvous_lock]
        pop     eax
        pop     ecx
        pop     edx
        pop     ebx
        cmp     ecx, FINISHED
        jne     failed
        probe   await, eax
        xor     eax, eax
        ret
failed: mov     eax, -1
        xor     edx, edx
        ret
endp

; entry_accept(eax = entry) -> eax = the parameter
; Begins a rendezvous with the entry's first caller, sleeping until there is one.
proc entry_accept
        may_sleep
        push    ebx
        push    esi
        mov     esi, eax
        mov     ebx, [esi + entry.task]
        lock_as_task
again:  mov     eax, esi
        call    entry_waiting
        test    eax, eax
        jnz     called
        sleep_in [ebx + task.acceptor], [rendezvous_lock], [esi]
        jmp     again                   ; a call of any entry wakes the task
called: call    visit_begin
        pop     esi
        pop     ebx
        ret
endp

; entry_finish(eax = entry, edx = result)
; Ends the rendezvous, and lets the caller go on.
proc entry_finish
        push    ebx
        push    edx
        mov     r9d, eax
        mov     ebx, [r9d + entry.task]
        lock_as_task
        probe   signal, r9d
        mov     eax, r9d
        mov     edx, ACCEPTED
        call    visit_find
        require eax != 0, "no call of this entry has been accepted"
        pop     dword [eax + visit.value]
        mov     dword [eax + visit.stage], FINISHED
        lea     eax, [ebx + task.callers]
        call    waitq_wake
        drop    [rendezvous_lock]
        pop     ebx
        ret
endp

; visit_find(eax = entry, edx = stage) -> eax = the oldest such visit and edx = its process; or 0
; The caller holds rendezvous_lock, as for the next two.
proc visit_find
        mov     r8d, eax
        mov     ecx, edx
        mov     edx, [eax + entry.task]
        mov     edx, [edx + task.callers + waitq.first]
next:   mov     eax, edx
        test    eax, eax
        jz      done
        errand_of eax
        cmp     [eax + visit.entry], r8d
        jne     other
        cmp     [eax + visit.stage], ecx
        je      done
other:  mov     edx, [edx + process.next_waiter]
        jmp     next
done:   ret
endp

; entry_waiting(eax = entry) -> eax = the visit that it would accept, or 0
proc entry_waiting
        push    eax
        mov     edx, ACCEPTED
        call    visit_find
        require eax == 0, "the entry's last rendezvous has had no END_ACCEPT"
        pop     eax
        mov     edx, CALLING
        jmp     visit_find
endp

; visit_begin(eax = visit) -> eax = its parameter
; Drops rendezvous_lock.
proc visit_begin
        mov     dword [eax + visit.stage], ACCEPTED
        mov     edx, [eax + visit.entry]
        probe   await, edx
        mov     r8d, [eax + visit.value]
        drop    [rendezvous_lock]
        mov     eax, r8d
        ret
endp

; task_at_exit(eax = process)
; If it is a task, its callers wake with their visits unfinished.
proc task_at_exit
        mov     r8d, [eax + process.pid]
        take    [rendezvous_lock]
        mov     eax, [task_run_by + r8d*4]
        test    eax, eax
        jz      done
        mov     dword [task_run_by + r8d*4], 0
        mov     dword [eax + task.pid], 0
        mov     dword [eax + task.ended], 1
        add     eax, task.callers
        call    waitq_wake_all
done:   drop    [rendezvous_lock]
        ret
endp

.endscope
