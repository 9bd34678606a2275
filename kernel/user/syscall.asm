; System calls: the way in, the table, and the way out for a call that a signal abandons.
;
; User code puts the call's number in r8d and does `int VEC_SYSCALL`. Otherwise it is a call like
; any other: the same registers carry arguments and results, and the same ones may change.

.scope kernel
.export syscall_install, user_range, SYS_SPARE, MAX_SYSCALLS

.equ VEC_SYSCALL,       VEC_SOFTWARE
.equ SYS_SPARE,         32              ; from here up, numbers are for programs to install
.equ MAX_SYSCALLS,      48

; Gives a call the next number, and its entry in the table.
.set next_syscall, 0
.macro system_call name, routine
.equ name, next_syscall
.export name
.set next_syscall, next_syscall + 1
        .dd     routine
.endm

; Programs are built on these numbers: add new calls at the end.
syscalls:
system_call SYS_EXIT,           exit
system_call SYS_SPAWN,          spawn_user
system_call SYS_WAIT,           wait
system_call SYS_KILL,           sys_kill
system_call SYS_CATCH,          sys_catch
system_call SYS_SIGNAL,         sys_signal
system_call SYS_GETPID,         getpid
system_call SYS_YIELD,          sys_yield
system_call SYS_SLEEP,          sleep_ticks
system_call SYS_READ,           sys_read
system_call SYS_WRITE,          sys_write
system_call SYS_READ_BLOCK,     sys_read_block
system_call SYS_WRITE_BLOCK,    sys_write_block
system_call SYS_SYNC,           bsync
system_call SYS_SEM_SET,        sys_sem_set
system_call SYS_SEM_P,          sys_sem_p
system_call SYS_SEM_V,          sys_sem_v
system_call SYS_SEM_CP,         sys_sem_cp
system_call SYS_PROCESS,        sys_process
system_call SYS_COUNTERS,       sys_counters
        .space  4 * (MAX_SYSCALLS - next_syscall)

; syscall_install(eax = number, edx = routine)
; Call it before starting the processes that will use it.
proc syscall_install
        require eax >= SYS_SPARE, "number ", eax, " is not from SYS_SPARE to MAX_SYSCALLS - 1"
        require eax < MAX_SYSCALLS, "number ", eax, " is not from SYS_SPARE to MAX_SYSCALLS - 1"
        mov     [syscalls + eax*4], edx
        ret
endp

proc syscall_entry
        ; The setjmp: all that syscall_abort needs to get back here.
.irp register, ebx, esi, edi, ebp, r12d, r13d, r14d, r15d
        push    register
.endr
        running ebx
        mov     [ebx + process.syscall_esp], esp
        sti
        tally   [counters + counter.syscalls]
        cmp     r8d, MAX_SYSCALLS
        jae     syscall_failed
        mov     r8d, [syscalls + r8d*4]
        test    r8d, r8d
        jz      syscall_failed
        call    r8d
        jmp     leave

.globl syscall_failed
syscall_failed:
        mov     eax, -1
leave:  mov     esi, eax
        mov     edi, edx
        cli
        call    before_user_mode
        mov     eax, esi
        mov     edx, edi
.irp register, r15d, r14d, r13d, r12d, ebp, edi, esi, ebx
        pop     register
.endr
        iret
endp

; syscall_abort()
; The longjmp: drops every frame since the system call began, and fails it.
proc syscall_abort
        read_own eax, current
        mov     dword [eax + process.peer], NO_PEER
        mov     esp, [eax + process.syscall_esp]
        jmp     syscall_failed
endp

.endscope
