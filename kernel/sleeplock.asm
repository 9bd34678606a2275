; Sleep locks: the classic UNIX lock, a flag with sleep and wakeup (Bach, 12.3.2).
;
; Unlike a semaphore, a sleep lock is not handed over. Release wakes every waiter and the first to
; ask gets it. So the last owner can take it again without a switch, but a herd wakes for nothing
; and a waiter can starve.

.scope kernel
.export slock, sleeplock, sleeplock_acquire, sleeplock_release

.struct slock
holder: .dd 0                           ; a pid, or 0
guard:  .instance spin
.ends

.macro sleeplock name
name:   .instance slock
.endm

; sleeplock_acquire(eax = sleep lock)
proc sleeplock_acquire
        may_sleep
        push    ebx
        push    esi
        mov     ebx, eax
        call    getpid
        mov     esi, eax
        probe   want, ebx
        take    [ebx + slock.guard]
        require [ebx + slock.holder] != esi, "this process already holds the lock, or an earlier one with its pid exited holding it"
again:  cmp     dword [ebx + slock.holder], 0
        je      free
        mov     eax, ebx
        lea     edx, [ebx + slock.guard]
        call    sleep
        jmp     again
free:   mov     [ebx + slock.holder], esi
        drop    [ebx + slock.guard]
        probe   acquire, ebx
        pop     esi
        pop     ebx
        ret
endp

; sleeplock_release(eax = sleep lock)
proc sleeplock_release
        push    ebx
        mov     ebx, eax
        own_pid r8d
        take    [ebx + slock.guard]
        require [ebx + slock.holder] == r8d, "this process does not hold the lock"
        probe   release, ebx
        mov     dword [ebx + slock.holder], 0
        mov     eax, ebx
        call    wakeup
        drop    [ebx + slock.guard]
        pop     ebx
        ret
endp

.endscope
