; Nested masking of interrupts, and the record of what each CPU is in the middle of.
;
; Data that belongs to one CPU is an array indexed by `cpuid`. It needs no lock, but it may be
; touched only with interrupts masked: otherwise the process could be moved to another CPU
; between the `cpuid` and the access.

.scope kernel
.export irq_mask, irq_unmask, may_sleep

; `nesting` holds four counts in one word, so that a single test answers a question about several.
.equ ONE_MASK,          1               ; irq_mask
.equ ONE_PREEMPT,       1 << 10         ; preempt_disable
.equ ONE_LOCK,          1 << 20         ; spin locks held
.equ ONE_HANDLER,       1 << 28         ; interrupt handlers entered
.equ MASKS,             ONE_PREEMPT - ONE_MASK
.equ PREEMPTS,          ONE_LOCK - ONE_PREEMPT
.equ MASKING,           ~PREEMPTS       ; the counts that keep interrupts masked

nesting:        .space 4 * MAX_CPUS
outer_flags:    .space 4 * MAX_CPUS     ; the interrupt flag as it was before the first of them

; Masks interrupts and adds `one` to the nesting. Leaves the CPU's id in ecx; changes edx.
.macro nest one
        pushf
        cli
        pop     edx
        cpuid   ecx
        test    dword [nesting + ecx*4], MASKING
        jnz     inner
        and     edx, FLAG_INTERRUPTS
        mov     [outer_flags + ecx*4], edx
inner:  add     dword [nesting + ecx*4], one
.endm

; Undoes `nest`, given the CPU's id in ecx. The last one out restores the earlier state and does
; not simply unmask: the caller may have had interrupts masked all along.
.macro unnest one
        sub     dword [nesting + ecx*4], one
        test    dword [nesting + ecx*4], MASKING
        jnz     inner
        push    dword [outer_flags + ecx*4]
        popf
inner:
.endm

; Reads this CPU's element of an array, whether or not interrupts are masked.
.macro read_own register, array
        pushf
        cli
        cpuid   register
        mov     register, [array + register*4]
        popf
.endm

; Reads the running process. Interrupts must be masked already, as they are under any spin lock.
.macro running register
        cpuid   register
        mov     register, [current + register*4]
.endm

; Reads the running process, for a routine that acts in its name. A handler has none of its own.
.macro own_process register
        pushf
        cli
        cpuid   register
        require [nesting + register*4] < ONE_HANDLER, "called in an interrupt handler, which is no process"
        mov     register, [current + register*4]
        popf
.endm

; The same, but gives its pid.
.macro own_pid register
        own_process register
        mov     register, [register + process.pid]
.endm

; Opens every routine that may sleep, so that a misuse panics on every run and not only on those
; that do sleep. `locks` is how many spin locks the routine will drop first. Changes r8d.
; Sleeping under irq_mask is allowed: the mask belongs to the process, and leaves the CPU with it.
.macro may_sleep locks=0
        read_own r8d, nesting
        and     r8d, ~MASKS
        cmp     r8d, locks * ONE_LOCK
        je      allowed
        require r8d < ONE_HANDLER, "called in an interrupt handler, which must not sleep"
        require r8d < (locks + 1) * ONE_LOCK, "called with a spin lock held"
        panic   "called with preemption disabled"
allowed:
.endm

; irq_mask()
; Masks interrupts on this CPU until the matching irq_unmask. Other CPUs run on.
proc irq_mask
        nest    ONE_MASK
        test    dword [nesting + ecx*4], MASKS
        jz      overflow
        ret
overflow:
        panic   "nested too deeply"
endp

; irq_unmask()
proc irq_unmask
        read_own edx, nesting
        and     edx, MASKS
        require edx != 0, "no irq_mask to undo"
        cpuid   ecx
        unnest  ONE_MASK
        ret
endp

.endscope
