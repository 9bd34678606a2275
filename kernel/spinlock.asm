; Spin locks: mutual exclusion among CPUs, for short stretches that never sleep.
;
; Interrupts stay masked while a CPU holds any spin lock. A handler may therefore take any of them,
; and the holder is never preempted. Locks may be released in any order.
;
; spin_lock and spin_unlock change only ecx, edx and the flags.

.scope kernel
.export spin, spinlock, spin_init, spin_lock, spin_unlock

.struct spin
state:  .instance lockword
owner:  .dd 0                           ; the holder's CPU id + 1, or 0
.ends

; Declares a free lock. Zeroed memory will not do, since for LOCK_RDCLR 0 means taken.
.macro spinlock name
name:   .instance spin
.endm

; `take [run_lock]` ... `drop [run_lock]`: the kernel's shorthand. Both change eax too.
.macro take place
        lea     eax, place
        call    spin_lock
.endm

.macro drop place
        lea     eax, place
        call    spin_unlock
.endm

; Panics unless this CPU holds the lock at `address`. Leaves the CPU's id in ecx; changes `scratch`.
.macro require_held address, scratch
        cpuid   ecx
        lea     scratch, [ecx + 1]
        require [address + spin.owner] == scratch, "this CPU does not hold the lock"
.endm

; spin_lock(eax = lock)
proc spin_lock
        nest    ONE_LOCK                ; mask first: a handler that wanted the lock would spin on us
        probe   want, eax
        try_lockword
        jnz     contended
taken:  probe   acquire, eax
        lea     edx, [ecx + 1]
        mov     [eax + spin.owner], edx
        ret

contended:
        tally   [counters + counter.contended]
        ; `owner` is read here without the lock. That is sound: only this CPU ever stores its own
        ; number there, and it takes the number away before it lets go.
        probe   sync, [eax + spin.owner]
        lea     edx, [ecx + 1]
        require [eax + spin.owner] != edx, "this CPU already holds the lock"
again:  pause
        try_lockword
        jnz     again
        jmp     taken
endp

; spin_unlock(eax = lock)
proc spin_unlock
        require_held eax, edx
        mov     dword [eax + spin.owner], 0     ; while it is ours: later would wipe the next owner
        probe   release, eax
        free_lockword
        unnest  ONE_LOCK                ; unmask last
        ret
endp

spinlock free_lock_pattern

; spin_init(eax = lock)
; Makes a free lock in memory that `spinlock` did not declare.
proc spin_init
        probe   renew, eax
        mov     edx, offset free_lock_pattern
        mov     ecx, spin.size
        jmp     copy_bytes
endp

.endscope
