; What the tests share: the kernel in the folder beside this one, made small, and some shorthand.

; Small tables make short runs, and fill up sooner. A test may set its own before it includes this file.
.ifndef NPROC
.equ NPROC, 16
.endif
.ifndef KERNEL_STACK
.equ KERNEL_STACK, 1024
.endif
.ifndef USER_STACK
.equ USER_STACK, 512
.endif

.include "../kernel/kernel.asm"

; Calls a kernel routine on the address of a semaphore or lock.
.macro on routine, object
        mov     eax, offset object
        call    routine
.endm

; Calls getblk or bread.
.macro get routine, number, unit=0
        mov     edx, number
        mov     eax, unit
        call    routine
.endm

; Puts `content` in the first dword of a block, and gives it to bwrite, bdwrite or bawrite.
.macro put routine, number, content
        get     getblk, number
        mov     dword [eax + buf.data], content
        call    routine
.endm

.macro fork routine, argument=0
        mov     edx, argument
        mov     eax, routine
        call    spawn
.endm

.macro send_signal pid, number
        mov     eax, pid
        mov     edx, number
        call    kill
.endm

.macro assert_unmasked
        pushf
        pop     eax
        and     eax, FLAG_INTERRUPTS
        assert  eax != 0, "interrupts were left masked"
.endm

; Lets every other process get as far as it can. It needs time, which `run` has and `explore` has not.
.macro settle
        mov     eax, 20
        call    sleep_ticks
.endm

; Keeps this CPU busy while the others take some thousands of steps. Changes ecx.
.macro linger
        mov     ecx, 1000
again:  pause
        dec     ecx
        jnz     again
.endm

; Spins until a flag, marked with .sync, is not 0.
.macro await flag
again:  pause
        cmp     dword [flag], 0
        je      again
.endm

; race victim, intruder
; Starts `victim` in a child, and calls `intruder` once the child is running on another CPU. In the
; plainest schedule the victim goes first. So a search with one preemption stops the victim at each
; of its steps in turn, and lets the intruder in there. With -D SWAP they change parts.
.macro race victim, intruder
        fork    line_up, victim
        await   lined_up
        mov     dword [lined_up], 0
        call    intruder
.endm

.default SWAP, 0
.sync
lined_up: .dd 0

proc line_up
        mov     dword [lined_up], 1
.if SWAP
        pause                           ; ends this CPU's turn
.endif
        jmp     eax
endp

; spawn_many(eax = entry, edx = how many). They get the arguments how many - 1 down to 0.
proc spawn_many
        push    ebx
        push    esi
        mov     esi, eax
        mov     ebx, edx
next:   dec     ebx
        js      done
        fork    esi, ebx
        assert  eax > 1, "spawn failed"
        jmp     next
done:   pop     esi
        pop     ebx
        ret
endp

; wait_all() -> eax = 0
proc wait_all
next:   call    wait
        test    eax, eax
        jns     next
        xor     eax, eax
        ret
endp

; Checks the first dword of a block on disk 0 itself, behind the kernel's back. The disk must be idle.
.macro assert_on_disk number, content
        mov     eax, number
        call    read_raw
        assert  [raw_block] == content, "the disk has ", [raw_block], " in block ", number
.endm

raw_block: .space BLOCK_SIZE
; read_raw(eax = block)
proc read_raw
        pushf
        cli
        cpuid   ecx
        mov     [ROUTES + 4 * VEC_DISK], ecx ; to a masked CPU, so that the driver never hears of it
        mov     [DISKS + DISK_BLOCK], eax
        mov     dword [DISKS + DISK_ADDRESS], offset raw_block
        mov     dword [DISKS + DISK_COMMAND], DISK_READ
busy:   pause
        mov     eax, [DISKS + DISK_STATUS]
        test    eax, DISK_DONE
        jz      busy
        mov     dword [DISKS + DISK_ACK], 1
        mov     dword [ROUTES + 4 * VEC_DISK], ROUTE_ANY
        popf
        ret
endp
