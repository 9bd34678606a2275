; Every bad pointer and number gives -1, and nothing is printed.
;
;? run => ok "[]"

.include "first.asm"

.user
room:   .space BLOCK_SIZE

.macro refused arguments...
        syscall arguments
        assert  eax == -1, "the call was not refused"
.endm

proc first
        print   "["
.irp pointer, 0, offset secret, first, __user_data_end - 1, __user_data_start - 1, -4, CONSOLE
        refused SYS_READ, DEV_TERMINAL, pointer, 8
        refused SYS_WRITE, DEV_TERMINAL, pointer, 8
        refused SYS_READ_BLOCK, 0, 0, pointer
        refused SYS_WRITE_BLOCK, 0, 0, pointer
        refused SYS_PROCESS, 1, pointer
        refused SYS_COUNTERS, pointer
.endr
.irp number, -1, 0x7fffffff, 0x40000000
        refused number
        refused SYS_WRITE, DEV_TERMINAL, offset room, number
        refused SYS_WRITE, number, offset room, 1
        refused SYS_READ_BLOCK, number, 0, offset room
        refused SYS_WRITE_BLOCK, 0, number, offset room
        refused SYS_KILL, number, 1
        refused SYS_KILL, 2, number
        refused SYS_CATCH, number
        refused SYS_SPAWN, number
        refused SYS_PROCESS, number, offset room
        refused SYS_SEM_SET, 0, number
        refused SYS_SEM_SET, number, 0
        refused SYS_SEM_P, number
        refused SYS_SEM_V, number
        refused SYS_SEM_CP, number
.endr
        refused SYS_SPARE
        refused MAX_SYSCALLS
        refused SYS_SPAWN, main
        refused SYS_KILL, 1, SIGKILL
        refused SYS_CATCH, SIGKILL
        refused SYS_SEM_V, NUSERSEM
        refused SYS_SLEEP, -1
        refused SYS_WAIT
        refused SYS_READ, DEV_DISK, offset room, 1
        refused SYS_READ_BLOCK, DEV_CLOCK, 0, offset room
        refused SYS_PROCESS, 0, offset room
        refused SYS_PROCESS, 1, offset room + 1
        refused SYS_COUNTERS, offset room + 2
        print   "]"
        xor     eax, eax
        ret
endp
