; A lock from the VAX's queue instructions, which link and unlink in one atomic step. The lock is a
; queue of those who want it, and belongs to the first. First come, first served.

.include "common.asm"

.scope locks
.export vax_lock, vax_acquire, vax_release

.struct vax_lock
first:          .dd 0
last:           .dd 0
entries:        .space 8 * MAX_CPUS     ; two links for each CPU
.ends

.macro vax_lock name, copies=1
        .sync   name, (copies) * vax_lock.size
name:   .type   vax_lock
.rept copies
        .dd     $, $                    ; an empty queue points to itself
        .space  8 * MAX_CPUS
.endr
.endm

.macro own_entry register
        cpuid   register
        lea     register, [eax + vax_lock.entries + register*8]
.endm

proc vax_acquire
        probe   want, eax
        own_entry ecx
        insque  ecx, [eax + vax_lock.last]
        jz      taken                   ; the queue was empty
again:  pause
        cmp     [eax + vax_lock.first], ecx
        jne     again
taken:  probe   acquire, eax
        ret
endp

proc vax_release
        own_entry ecx
        assert  [eax + vax_lock.first] == ecx, "vax_release: this CPU does not hold the lock"
        probe   release, eax
        remque  ecx, ecx
        ret
endp

.endscope
