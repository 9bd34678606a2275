; The calls that copy blocks, set semaphores and describe processes do what they say.
;
;? run --cpus 1 => ok
;? run --cpus 3 --model tso => ok

.include "first.asm"

.user
block:  .space BLOCK_SIZE
info:   .instance procinfo

.macro assert_state pid, wanted
        syscall SYS_PROCESS, pid, offset info
        assert  eax == 0
        assert  [info + procinfo.state] == wanted
.endm

proc first
        mov     dword [block], 11
        syscall SYS_WRITE_BLOCK, 0, 1, offset block
.rept 2
        mov     dword [block], 0
        syscall SYS_READ_BLOCK, 0, 1, offset block
        assert  [block] == 11
.endr

        syscall SYS_SEM_SET, 0, 1
        assert  eax == 0
        syscall SYS_SEM_CP, 0
        assert  eax == 1
        syscall SYS_SPAWN, sleeper
        mov     ebx, eax
        syscall SYS_SLEEP, 20
        syscall SYS_SEM_SET, 0, 1
        assert  eax == -1, "a semaphore was set under its sleeper"

        assert_state 2, PROCESS_RUNNING
        assert_state ebx, PROCESS_ASLEEP
        syscall SYS_SEM_V, 0
        syscall SYS_SLEEP, 20
        assert_state ebx, PROCESS_ZOMBIE
        xor     eax, eax
        ret
endp

proc sleeper
        syscall SYS_SEM_P, 0
        ret
endp
