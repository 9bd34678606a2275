; Only the queue, under its lock, can say whether V or a signal woke a sleeper.
;
; After the switch the figure checks for signals as it did before: add 1 back, unlock, and fail. But
; it no longer holds the lock, it may still be on the queue, and V may already have chosen it. The
; mend retakes the lock. If still queued, it unlinks, adds 1 back and fails. Otherwise V won: it
; succeeds, and leaves the signal pending.
;
; Each CPU stands for a process that uses the semaphore twice. CPU 2 first signals CPU 1.
;
; Source: Bach, fig. 12.8.
;
;? explore => exclusion
;       the sleeper changes and unlocks a semaphore that another is working on
;? explore --check none => deadlock "asleep] = 1"
;       V hands the semaphore to a sleeper that gives up, and the next is never woken
;? explore -D FIX => ok
;       the queue decides

.include "asm/machine.asm"

.equ FIX,       0
.equ TARGET,    1                       ; who is signalled,
.equ SENDER,    2                       ; and by whom
.equ ROUNDS,    2
.cpus 3

.struct process
next:           .dd 0
prior:          .dd 0
queued:         .dd 0
asleep:         .dd 0
signalled:      .dd 0
.ends

.sync
processes:      .instance process, MAX_CPUS
.equ target,    offset processes + TARGET * process.size

guard:          .dd 0                   ; the semaphore
value:          .dd 1
sleepers:       .dd sleepers, sleepers
section:        .dd 0                   ; a name for the probes

.macro Pprim
again:  lock bts dword [guard], 0
        jc      again
.endm

.macro Vprim
        mov     dword [guard], 0
.endm

proc _start
        imul    ebx, eax, process.size
        add     ebx, offset processes
        mov     ebp, ROUNDS
        cmp     eax, SENDER
        jne     work
        Pprim                           ; post and wake under the lock that the sleeper looks under
        mov     dword [target + process.signalled], 1
        mov     dword [target + process.asleep], 0
        Vprim

work:   call    P
        test    eax, eax
        js      done
        probe   acquire, section
        probe   release, section
        call    V
done:   dec     ebp
        jnz     work
        ret
endp

; P() -> eax = 0, or -1 for a signal
proc P
        Pprim
        dec     dword [value]
        jns     passed
        cmp     dword [ebx + process.signalled], 0
        jne     give_up
        insque  ebx, [sleepers + process.prior]
        mov     dword [ebx + process.queued], 1
        mov     dword [ebx + process.asleep], 1
        Vprim
sleep:  cmp     dword [ebx + process.asleep], 0
        jne     sleep

.if FIX
        Pprim
        cmp     dword [ebx + process.queued], 0
        je      passed
        remque  eax, ebx
.else
        cmp     dword [ebx + process.signalled], 0
        je      woken
.endif
give_up:
        inc     dword [value]
        Vprim
        mov     eax, -1
        ret

passed: Vprim
woken:  xor     eax, eax
        ret
endp

proc V
        Pprim
        inc     dword [value]
        jg      done
        remque  eax, [sleepers]
        jz      done
        mov     dword [eax + process.queued], 0
        mov     dword [eax + process.asleep], 0
done:   Vprim
        ret
endp
