; Waits that give up at a deadline.

.include "../time.asm"
.include "condition.asm"
.include "rwlock.asm"
.include "semaphore.asm"

.scope libc

function pthread_mutex_timedlock, 2
        mov     ecx, offset mutex_try
        jmp     keep_trying
endp
synonyms pthread_mutex_timedlock, mtx_timedlock

function pthread_rwlock_timedrdlock, 2
        mov     ecx, offset try_reading
        jmp     keep_trying
endp

function pthread_rwlock_timedwrlock, 2
        mov     ecx, offset try_writing
        jmp     keep_trying
endp

function sem_timedwait, 2
        mov     ecx, offset try_passing
        call    keep_trying
        jmp     as_errno
endp

function pthread_cond_timedwait, 3
        mov     r9d, ecx
        mov     ecx, offset until_deadline
        jmp     condition_wait
endp
synonyms pthread_cond_timedwait, cnd_timedwait

; until_deadline(eax = room, edx = deadline) -> eax = 0 or ETIMEDOUT
proc until_deadline
        push    eax
        mov     ecx, offset try_leaving
        call    keep_trying
        test    eax, eax
        pop     eax
        jnz     leave_anyway
        return  0
endp

.endscope
