; The ends of Occam's channels (Tarkov, 3.11).
;
; A channel joins one sender to one receiver. Occam's compiler checks that; here the first process
; to use an end claims it, until it exits or starts a PAR. So a second sender panics whenever the
; first still has its claim, and not only on the schedules where the two collide.

.include "common.asm"

.scope kernel

.struct channel_end
user:   .dd 0                           ; a pid, or 0; under the channel's guard
guard:  .dd 0                           ; the address of that guard
next:   .dd 0                           ; the next end that its user has claimed
.ends

by_pid ends_claimed

; Claims `end` for the process whose pid is in r8d. The caller holds `lock`. Changes eax, ecx and edx.
.macro claim_end end, lock, role
        lea     edx, end
        mov     ecx, [edx + channel_end.user]
        cmp     ecx, r8d
        je      ours
        require ecx == 0, "process ", r8d, " is a second \role: the channel has process ", ecx
        mov     [edx + channel_end.user], r8d
        lea     eax, lock
        mov     [edx + channel_end.guard], eax
        mov     eax, [ends_claimed + r8d*4]
        mov     [edx + channel_end.next], eax
        mov     [ends_claimed + r8d*4], edx
        at_exit ends_release
ours:
.endm

; ends_release()
; Gives up all that the caller has claimed.
proc ends_release
        own_pid r8d
next:   mov     r9d, [ends_claimed + r8d*4]
        test    r9d, r9d
        jz      done
        mov     eax, [r9d + channel_end.next]
        mov     [ends_claimed + r8d*4], eax
        mov     r10d, [r9d + channel_end.guard]
        take    [r10d]
        mov     dword [r9d + channel_end.user], 0
        drop    [r10d]
        jmp     next
done:   ret
endp

.endscope
