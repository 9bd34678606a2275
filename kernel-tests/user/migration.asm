; A process with SIGKILL pending never gets to user mode, even if the timer moves it to another CPU on the way.
; That is on its first way there, or with -D CALL on its way back from a system call.
;
;? explore --strategy bounded --preemptions 1 => ok|incomplete
;? explore -D CALL --strategy bounded --preemptions 1 => ok|incomplete

.include "../harness.asm"

.sync
go:     .dd 0

proc main
        call    irq_mask
        fork    blocker
        await   lined_up
        mov     eax, doomed
        call    spawn_user
.ifndef CALL
        send_signal eax, SIGKILL
.endif
        fork    mover
        mov     dword [go], 1
        call    irq_unmask
        call    wait
        assert  edx == EXIT_SIGNALLED + SIGKILL
        poweroff 0
endp

; Keeps the other CPU from starting the process too soon.
proc blocker
        call    irq_mask
        mov     dword [lined_up], 1
        await   go
        call    irq_unmask
        call    yield
        jmp     mover
endp

; Two of these keep both CPUs busy, so that a process, once preempted, is picked up by the other CPU.
proc mover
again:  pause
        call    yield
        jmp     again
endp

.user
proc doomed
.ifdef CALL
        syscall SYS_KILL, 3, SIGKILL
.endif
        assert  0 == 1, "a killed process is in user mode"
        ret
endp
