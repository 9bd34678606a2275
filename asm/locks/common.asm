; What the locks in this folder share. Each KIND of lock gives three names:
;
;       KIND_lock name[, copies]        declares free locks, KIND_lock.size bytes apart
;       KIND_acquire(eax = lock)
;       KIND_release(eax = lock)
;
; The routines change only ecx, edx and the flags, so eax still holds the lock. They spin, are not
; recursive, and leave interrupts as they find them. Those that go by `cpuid` allow one contender
; on each CPU, which must stay there until it has released the lock.
;
; All are correct under TSO. There a plain store is enough to release: stores leave a CPU in order,
; so whoever sees the lock free also sees all that was written under it. Entering needs an atomic
; instruction or a fence, because a load may pass an earlier store.

.include "asm/machine.asm"

.scope locks

; A lock's words are raced for by design, and `.sync` tells the race checker so.
.macro declare name, layout, copies
        .sync
name:   .instance layout, copies
.endm

; Leaves this CPU's id in ecx and the other's in edx.
.macro one_of_two
        cpuid   ecx
        assert  ecx < 2, __PROC__, ": this lock is for CPUs 0 and 1, not CPU ", ecx
        mov     edx, ecx
        xor     edx, 1
.endm

.endscope
