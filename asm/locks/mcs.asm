; The queue lock of Mellor-Crummey and Scott. First come, first served, and each waiter spins on a
; word of its own, so a release disturbs one CPU and not all.
;
; The waiters' nodes are usually passed in. Here the lock has one for each CPU, so that it is
; called like the others.

.include "common.asm"

.scope locks
.export mcs_lock, mcs_acquire, mcs_release

.struct mcs_node
next:           .dd 0
waiting:        .dd 0
.ends

.struct mcs_lock
tail:   .dd 0                           ; the last node in the queue; the first is the holder's
nodes:  .instance mcs_node, MAX_CPUS
.ends

.macro mcs_lock name, copies=1
        declare name, mcs_lock, copies
.endm

.macro own_node register
        cpuid   register
        lea     register, [eax + mcs_lock.nodes + register*8]
.endm

proc mcs_acquire
        probe   want, eax
        own_node ecx
        mov     edx, ecx
        lock xchg edx, [eax + mcs_lock.tail]
        test    edx, edx
        jz      taken
        mov     dword [ecx + mcs_node.waiting], 1       ; before the one ahead can find us
        mov     [edx + mcs_node.next], ecx
again:  pause
        cmp     dword [ecx + mcs_node.waiting], 0
        jne     again
taken:  probe   acquire, eax
        ret
endp

proc mcs_release
        probe   release, eax
        own_node ecx
        cmp     dword [ecx + mcs_node.next], 0
        jne     pass
        mov     edx, ecx
        cas     edx, 0, [eax + mcs_lock.tail]
        je      done
linking:                                ; someone has joined the queue, and has yet to tell us
        pause
        cmp     dword [ecx + mcs_node.next], 0
        je      linking
pass:   mov     edx, [ecx + mcs_node.next]
        mov     dword [ecx + mcs_node.next], 0          ; clean for our next turn
        mov     dword [edx + mcs_node.waiting], 0
done:   ret
endp

.endscope
