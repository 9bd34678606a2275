; Semaphores: P, V and conditional P (Bach, figs. 12.8 and 12.9).
;
; A negative value counts the sleepers. V hands the semaphore straight to the first of them, so
; nobody can overtake it, and it does not test the value again when it wakes.
;
; The probes stand outside the guard. To the tools, the guard is then a lock taken while holding
; the semaphore and never the other way round.

.scope kernel
.export sem, semaphore, sem_init, sem_p, sem_v, sem_cp, sem_p_interruptible, sem_p_abortable

.struct sem
value:          .dd 0                   ; first: the tools read it at the semaphore's address
guard:          .instance spin
sleepers:       .instance waitq
.ends
.equ sem.SEMAPHORE, 1                   ; so `locks` lists one that no probe has named yet

; Lays out one semaphore, for declarations that begin with one.
.macro sem_data initial
        .dd     initial
        .instance spin
        .instance waitq
.endm

; Declares a semaphore, or `copies` of them, sem.size bytes apart.
.macro semaphore name, initial=0, copies=1
.if (initial) < 0
.error "a semaphore cannot start below 0"
.endif
name:   .type   sem
.rept copies
        sem_data initial
.endr
.endm

; sem_init(eax = semaphore, edx = value)
; Makes a semaphore in memory that `semaphore` did not declare. Nobody may be using it.
proc sem_init
        require edx >= 0, "a semaphore cannot start below 0"
        probe   renew, eax
        mov     [eax + sem.value], edx
        mov     dword [eax + sem.sleepers + waitq.first], 0
        mov     dword [eax + sem.sleepers + waitq.last], 0
        add     eax, sem.guard
        jmp     spin_init
endp

; sem_p(eax = semaphore)
; Signals do not end this sleep.
proc sem_p
        may_sleep
        push    ebx
        mov     ebx, eax
        probe   want, ebx
        take    [ebx + sem.guard]
        dec     dword [ebx + sem.value]
        jns     passed
        lea     eax, [ebx + sem.sleepers]
        lea     edx, [ebx + sem.guard]
        mov     ecx, ebx
        call    waitq_sleep
passed: drop    [ebx + sem.guard]
        probe   down, ebx
        pop     ebx
        ret
endp

; sem_v(eax = semaphore)
; Never sleeps, so an interrupt handler may call it.
proc sem_v
        push    ebx
        mov     ebx, eax
        probe   up, ebx
        take    [ebx + sem.guard]
        inc     dword [ebx + sem.value]
        jg      done                    ; at 0 or below, it was negative: someone sleeps
        lea     eax, [ebx + sem.sleepers]
        call    waitq_wake_one
        require eax != 0, "the value counts a sleeper that is not on the queue"
done:   drop    [ebx + sem.guard]
        pop     ebx
        ret
endp

; sem_cp(eax = semaphore) -> eax = 1 if taken, else 0
; Never sleeps, so an interrupt handler may call it.
proc sem_cp
        mov     r8d, eax
        take    [r8d + sem.guard]
        cmp     dword [r8d + sem.value], 0
        jle     refused
        dec     dword [r8d + sem.value]
        drop    [r8d + sem.guard]
        probe   try, r8d
        probe   down, r8d
        mov     eax, 1
        ret
refused:
        drop    [r8d + sem.guard]
        xor     eax, eax
        ret
endp

; Marks the running process as listening for signals: see signal.asm.
; Interrupts are masked. Changes ecx.
.macro listen
        running ecx
        mov     dword [ecx + process.listening], 1
.endm

; sem_p_interruptible(eax = semaphore) -> eax = 0 if taken, or -1 and edx = the signal
; When a V and a signal race, the queue decides, under the guard: if V took us off it, the
; semaphore is ours, and failing now would lose it.
proc sem_p_interruptible
        may_sleep
        push    ebx
        mov     ebx, eax
        probe   want, ebx
        take    [ebx + sem.guard]
        listen
        dec     dword [ebx + sem.value]
        jns     passed
        lea     eax, [ebx + sem.sleepers]
        lea     edx, [ebx + sem.guard]
        mov     ecx, ebx
        call    waitq_sleep_interruptible
        test    eax, eax
        js      signalled
passed: drop    [ebx + sem.guard]
        probe   down, ebx
        xor     eax, eax
        pop     ebx
        ret

signalled:
        inc     dword [ebx + sem.value] ; one sleeper fewer
        mov     r8d, edx
        drop    [ebx + sem.guard]
        probe   cancel, ebx
        mov     edx, r8d
        mov     eax, -1
        pop     ebx
        ret
endp

; sem_p_abortable(eax = semaphore)
; The other way out: a signal abandons the whole system call, so the caller must have nothing to
; undo. In a kernel process, which is in no system call, this is sem_p.
proc sem_p_abortable
        may_sleep
        read_own edx, current
        cmp     dword [edx + process.user], 0
        je      sem_p
        call    sem_p_interruptible
        test    eax, eax
        js      syscall_abort
        ret
endp

.endscope
