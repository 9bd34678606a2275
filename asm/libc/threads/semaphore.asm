; POSIX semaphores. The word is the value, and never goes below 0.

.include "../common.asm"

.scope libc

function sem_init, 3
        test    ecx, ecx
        js      refuse
        probe   renew, eax
        mov     [eax], ecx
        return  0
refuse: mov     eax, EINVAL
        jmp     as_errno
endp

function sem_destroy, 1
        probe   renew, eax
        return  0
endp

; Takes 1 from the semaphore at eax and goes to `done`, unless it is 0.
.macro decrement done
        mov     ecx, 1
retry:  lea     edx, [ecx - 1]
        cas     ecx, edx, [eax]
        je      done
        cmp     ecx, 1
        jge     retry
.endm

function sem_wait, 1
        probe   want, eax
again:  decrement passed
        pause
        jmp     again
passed: probe   down, eax
        return  0
endp

function sem_trywait, 1
        call    try_passing
        test    eax, eax
        jz      done
        mov     eax, EAGAIN
done:   jmp     as_errno
endp

; try_passing(eax = semaphore) -> eax = 0 or EBUSY
proc try_passing
        decrement passed
        return  EBUSY
passed: probe   try, eax
        probe   down, eax
        return  0
endp

function sem_post, 1
        probe   up, eax
        lock inc dword [eax]
        return  0
endp

function sem_getvalue, 2
        xor     ecx, ecx
        cas     ecx, 0, [eax]           ; a read that the race checker knows to be atomic
        mov     [edx], ecx
        return  0
endp

.endscope
