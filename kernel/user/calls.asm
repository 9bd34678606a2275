; The system calls that are more than a kernel routine as it stands.
;
; Nothing from user mode is trusted. Each call checks every pointer and number before it acts, and
; answers a bad one with -1, never with a panic.

.scope kernel
.export procinfo, PROCESS_READY, PROCESS_RUNNING, PROCESS_ASLEEP, PROCESS_ZOMBIE

semaphore user_semaphores, 0, NUSERSEM
.equ MAX_USER_VALUE,    32767           ; to start from: far from where V would wrap it round

.equ PROCESS_READY,     READY
.equ PROCESS_RUNNING,   RUNNING
.equ PROCESS_ASLEEP,    ASLEEP
.equ PROCESS_ZOMBIE,    4

; What SYS_PROCESS tells.
.struct procinfo
pid:    .dd 0
parent: .dd 0                           ; a pid, or 0
state:  .dd 0
user:   .dd 0
entry:  .dd 0
.ends

; Fails the call unless `count` bytes at `address` are user data. Keeps every register.
.macro check_pointer address, count
        push    eax
        push    edx
        push    address
        mov     edx, count
        pop     eax
        call    user_range
        test    eax, eax
        pop     edx
        pop     eax
        js      sys_refuse
.endm

; Turns the number in eax into a semaphore, or fails the call.
.macro check_semaphore
        cmp     eax, NUSERSEM
        jae     sys_refuse
        imul    eax, sem.size
        add     eax, offset user_semaphores
.endm

proc sys_refuse
        mov     eax, -1
        ret
endp

; sys_kill(eax = pid, edx = signal)
proc sys_kill
        mov     ecx, 1
        jmp     send_signal
endp

; sys_catch(eax = signal)
; From now on that signal does not end the process. It stays pending until SYS_SIGNAL takes it, and
; meanwhile fails every interruptible sleep with -1.
proc sys_catch
        cmp     eax, SIGKILL
        je      sys_refuse
        lea     edx, [eax - 1]
        cmp     edx, MAX_SIGNAL
        jae     sys_refuse
        read_own ecx, current
        bts     dword [ecx + process.caught], eax
        xor     eax, eax
        ret
endp

; sys_signal() -> eax = the lowest pending signal that the caller catches, or 0
; Any other must stay pending, or a process could swallow the SIGKILL that arrives during this call.
proc sys_signal
        read_own edx, current
        mov     edx, [edx + process.caught]
        jmp     take_among
endp

proc sys_yield
        call    yield
        xor     eax, eax
        ret
endp

; sys_read(eax = device, edx = bytes, ecx = count)
proc sys_read
        check_pointer edx, ecx
        jmp     dev_read
endp

; sys_write(eax = device, edx = bytes, ecx = count)
proc sys_write
        check_pointer edx, ecx
        jmp     dev_write
endp

; sys_read_block(eax = device, edx = block, ecx = room for BLOCK_SIZE bytes)
proc sys_read_block
        check_pointer ecx, BLOCK_SIZE
        push    ecx
        call    bread
        pop     ecx
        test    eax, eax
        js      sys_refuse
        push    eax
        lea     edx, [eax + buf.data]
        mov     eax, ecx
        mov     ecx, BLOCK_SIZE
        call    copy_bytes
        pop     eax
        call    brelse
        xor     eax, eax
        ret
endp

; sys_write_block(eax = device, edx = block, ecx = BLOCK_SIZE bytes)
; Waits for the disk, so that a failure reaches the process that wrote.
proc sys_write_block
        check_pointer ecx, BLOCK_SIZE
        push    ecx
        call    getblk
        pop     edx
        test    eax, eax
        js      sys_refuse
        push    eax
        add     eax, buf.data
        mov     ecx, BLOCK_SIZE
        call    copy_bytes
        pop     eax
        jmp     bwrite
endp

; sys_sem_set(eax = number, edx = value)
; Fails while processes sleep on it.
proc sys_sem_set
        check_semaphore
        cmp     edx, MAX_USER_VALUE
        ja      sys_refuse
        mov     r8d, eax
        mov     r9d, edx
        take    [r8d + sem.guard]
        mov     r10d, -1
        cmp     dword [r8d + sem.value], 0
        jl      done
        mov     [r8d + sem.value], r9d
        xor     r10d, r10d
done:   drop    [r8d + sem.guard]
        mov     eax, r10d
        ret
endp

; sys_sem_p(eax = number)
proc sys_sem_p
        check_semaphore
        call    sem_p_abortable
        xor     eax, eax
        ret
endp

; sys_sem_v(eax = number)
proc sys_sem_v
        check_semaphore
        call    sem_v
        xor     eax, eax
        ret
endp

; sys_sem_cp(eax = number)
proc sys_sem_cp
        check_semaphore
        jmp     sem_cp
endp

; sys_process(eax = pid, edx = room for a `procinfo`)
proc sys_process
        check_pointer edx, procinfo.size
        test    edx, 3
        jnz     sys_refuse
        mov     r8d, eax
        mov     r9d, edx
        take    [table_lock]
        mov     eax, r8d
        call    process_at
        mov     r10d, -1
        test    eax, eax
        jz      done
        mov     edx, r9d
        call    describe_process
        xor     r10d, r10d
done:   drop    [table_lock]
        mov     eax, r10d
        ret
endp

; describe_process(eax = process, edx = procinfo)
; The caller holds table_lock.
proc describe_process
        mov     r8d, eax
        mov     r9d, edx
        mov     eax, [r8d + process.pid]
        mov     [r9d + procinfo.pid], eax
        mov     eax, [r8d + process.user]
        mov     [r9d + procinfo.user], eax
        mov     eax, [r8d + process.entry]
        mov     [r9d + procinfo.entry], eax
        mov     eax, [r8d + process.parent]
        test    eax, eax
        jz      parent
        mov     eax, [eax + process.pid]
parent: mov     [r9d + procinfo.parent], eax
        take    [run_lock]
        mov     r10d, [r8d + process.state]
        drop    [run_lock]
        mov     eax, PROCESS_ASLEEP
        cmp     r10d, INTERRUPTIBLE
        cmove   r10d, eax
        mov     eax, PROCESS_ZOMBIE
        cmp     dword [r8d + process.life], ZOMBIE
        cmove   r10d, eax
        mov     [r9d + procinfo.state], r10d
        ret
endp

; sys_counters(eax = room for a `counter`)
proc sys_counters
        check_pointer eax, counter.size
        test    eax, 3
        jnz     sys_refuse
        call    counters_read
        xor     eax, eax
        ret
endp

.endscope
