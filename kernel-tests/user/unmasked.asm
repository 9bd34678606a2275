; The kernel works for a user process with interrupts on: in a system call, and when a signal or a fault ends it.
;
;? run --cpus 1 => ok

.include "../harness.asm"

proc main
        mov     eax, SYS_SPARE
        mov     edx, unmasked
        call    syscall_install
        mov     eax, unmasked
        call    kernel.exit_hook_add
.irp entry, killed, faulty
        mov     eax, entry
        call    spawn_user
.endr
        jmp     wait_all
endp

proc unmasked
        assert_unmasked
        ret
endp

.user
proc killed
        syscall SYS_SPARE
        syscall SYS_KILL, 2, SIGKILL
        ret
endp

proc faulty
        mov     eax, [0]
        ret
endp
