; Monitors (Tarkov, 3.9): procedures that run one at a time, and conditions to wait on inside them.
;
;       monitor   allocator
;       condition is_free, allocator
;       procedure claim, allocator
;               ...
;               WAIT    is_free
;               ...
;               ret
;       endp
;
; Under HOARE, SIGNAL gives the monitor straight to the waiter, which finds everything as the
; signaller left it. The signaller is next, ahead of newcomers. Under MESA the signaller carries on
; and the waiter enters again like a newcomer, so what it waited for may be false again by then.
; Under both, a signal with nobody waiting is forgotten.

.include "common.asm"

.scope kernel
.export HOARE, MESA, monitor, condition, procedure, ENTER, LEAVE, WAIT, SIGNAL, QUEUE
.export monitor_enter, monitor_leave, condition_wait, condition_signal, condition_queued

.equ HOARE,     0
.equ MESA,      1

.struct monitor
discipline:     .dd HOARE
inside:         .dd 0                   ; a pid, or 0
guard:          .instance spin
newcomers:      .instance waitq
signallers:     .instance waitq         ; Hoare's "urgent" queue
.ends

.struct condition
monitor:        .dd 0
waiters:        .instance waitq         ; under the monitor's guard
.ends

by_pid monitors_entered

.macro monitor name, discipline=HOARE
.if (discipline) != HOARE && (discipline) != MESA
.error "a monitor is HOARE or MESA"
.endif
name:   .type   monitor
        .dd     discipline, 0
        .instance spin
        .instance waitq, 2
.endm

; Declares a condition of the monitor `owner`, or `copies` of them, condition.size bytes apart.
.macro condition name, owner, copies=1
name:   .type   condition
.rept copies
        .dd     owner
        .instance waitq
.endr
.endm

; Opens a proc that runs inside the monitor: any `ret` leaves it. Arguments and results pass through.
.macro procedure name, place
proc name
        push    eax
        push    edx
        push    ecx
        ENTER   place
        pop     ecx
        pop     edx
        pop     eax
        call    body
        push    eax
        push    edx
        LEAVE   place
        pop     edx
        pop     eax
        ret
body:
.endm

.macro ENTER place
        call_on monitor_enter, place
.endm

.macro LEAVE place
        call_on monitor_leave, place
.endm

.macro WAIT place
        call_on condition_wait, place
.endm

.macro SIGNAL place
        call_on condition_signal, place
.endm

; Is anyone waiting? Follow it with `jnz someone` or `jz nobody`.
.macro QUEUE place
        call_on condition_queued, place
        test    eax, eax
.endm

; Takes the guard of the monitor at ebx, and panics unless the caller is inside. Leaves its pid in r8d.
.macro guard_from_inside
        own_pid r8d
        take    [ebx + monitor.guard]
        require [ebx + monitor.inside] == r8d, "process ", r8d, " is not inside the monitor"
.endm

; monitor_enter(eax = monitor)
proc monitor_enter
        may_sleep
        push    ebx
        mov     ebx, eax
        at_exit monitor_at_exit
        own_pid r8d
        inc     dword [monitors_entered + r8d*4]
        probe   want, ebx
        take    [ebx + monitor.guard]
        require [ebx + monitor.inside] != r8d, "process ", r8d, " is already inside the monitor"
        mov     eax, ebx
        call    monitor_join
        drop    [ebx + monitor.guard]
        probe   acquire, ebx
        pop     ebx
        ret
endp

; monitor_leave(eax = monitor)
proc monitor_leave
        push    ebx
        mov     ebx, eax
        guard_from_inside
        dec     dword [monitors_entered + r8d*4]
        mov     eax, ebx
        call    monitor_vacate
        drop    [ebx + monitor.guard]
        pop     ebx
        ret
endp

; condition_wait(eax = condition)
; Gives up the monitor until a signal comes, and is inside it again on return.
proc condition_wait
        may_sleep
        push    ebx
        push    esi
        mov     esi, eax
        mov     ebx, [esi + condition.monitor]
        guard_from_inside
        mov     eax, ebx
        call    monitor_vacate          ; the guard keeps the next one out until we are on the queue
        sleep_in [esi + condition.waiters], [ebx + monitor.guard], [esi]
        cmp     dword [ebx + monitor.discipline], HOARE
        je      inside                  ; the signaller has put us there
        drop    [ebx + monitor.guard]
        probe   want, ebx
        take    [ebx + monitor.guard]
        mov     eax, ebx
        call    monitor_join
inside: drop    [ebx + monitor.guard]
        probe   acquire, ebx
        pop     esi
        pop     ebx
        ret
endp

; condition_signal(eax = condition)
; Wakes the longest waiter, if there is one.
proc condition_signal
        may_sleep
        push    ebx
        push    eax
        mov     ebx, [eax + condition.monitor]
        guard_from_inside
        pop     eax
        add     eax, condition.waiters
        call    waitq_wake_one
        test    eax, eax
        jz      carry_on
        cmp     dword [ebx + monitor.discipline], MESA
        je      carry_on
        mov     r8d, [eax + process.pid]
        mov     [ebx + monitor.inside], r8d
        probe   release, ebx
        sleep_in [ebx + monitor.signallers], [ebx + monitor.guard], [ebx], r8d
        drop    [ebx + monitor.guard]
        probe   acquire, ebx
        pop     ebx
        ret
carry_on:
        drop    [ebx + monitor.guard]
        pop     ebx
        ret
endp

; condition_queued(eax = condition) -> eax = 1 if anyone waits on it, else 0
proc condition_queued
        push    ebx
        mov     r9d, eax
        mov     ebx, [r9d + condition.monitor]
        guard_from_inside
        mov     r9d, [r9d + condition.waiters + waitq.first]
        drop    [ebx + monitor.guard]
        xor     eax, eax
        test    r9d, r9d
        setnz   al
        pop     ebx
        ret
endp

; monitor_join(eax = monitor)
; Returns with the caller inside, behind all who came before. The caller holds the guard.
proc monitor_join
        cmp     dword [eax + monitor.inside], 0
        jne     occupied
        own_pid edx
        mov     [eax + monitor.inside], edx
        ret
occupied:
        mov     r9d, eax
        sleep_in [r9d + monitor.newcomers], [r9d + monitor.guard], [r9d]
        ret
endp

; monitor_vacate(eax = monitor)
; Hands it to a signaller, or else to a newcomer, or else to nobody. The caller holds the guard.
proc monitor_vacate
        push    ebx
        mov     ebx, eax
        probe   release, ebx
        lea     eax, [ebx + monitor.signallers]
        cmp     dword [eax + waitq.first], 0
        jne     wake
        lea     eax, [ebx + monitor.newcomers]
wake:   call    waitq_wake_one
        test    eax, eax
        jz      nobody
        mov     eax, [eax + process.pid]
nobody: mov     [ebx + monitor.inside], eax
        pop     ebx
        ret
endp

; monitor_at_exit(eax = process)
proc monitor_at_exit
        mov     eax, [eax + process.pid]
        require [monitors_entered + eax*4] == 0, "process ", eax, " exits inside a monitor"
        ret
endp

.endscope
