; Read-write locks. The word is the number of readers, or WRITER. As in glibc, a waiting writer does not
; hold back new readers.

.include "../common.asm"

.scope libc

.equ WRITER, -1

function pthread_rwlock_init, 1
        probe   renew, eax
        mov     dword [eax], 0
        return  0
endp

function pthread_rwlock_destroy, 1
        cmp     dword [eax], 0
        jne     busy
        probe   renew, eax
        return  0
busy:   return  EBUSY
endp

; Adds a reader to the lock at eax and goes to `done`, unless a writer has it.
.macro add_reader done
        xor     ecx, ecx
retry:  lea     edx, [ecx + 1]
        cas     ecx, edx, [eax]
        je      done
        test    ecx, ecx
        jns     retry
.endm

function pthread_rwlock_rdlock, 1
        probe   want, eax
again:  add_reader taken
        pause
        jmp     again
taken:  probe   share, eax
        return  0
endp

function pthread_rwlock_tryrdlock, 1
        jmp     try_reading
endp

proc try_reading
        add_reader taken
        return  EBUSY
taken:  probe   try, eax
        probe   share, eax
        return  0
endp

function pthread_rwlock_wrlock, 1
        probe   want, eax
again:  xor     ecx, ecx
        cas     ecx, WRITER, [eax]
        je      taken
        pause
        jmp     again
taken:  probe   acquire, eax
        return  0
endp

function pthread_rwlock_trywrlock, 1
        jmp     try_writing
endp

proc try_writing
        xor     ecx, ecx
        cas     ecx, WRITER, [eax]
        jne     busy
        probe   try, eax
        probe   acquire, eax
        return  0
busy:   return  EBUSY
endp

function pthread_rwlock_unlock, 1
        mov     ecx, [eax]
        assert  ecx != 0, "a read-write lock that is not locked was unlocked"
        cmp     ecx, WRITER
        je      writer
        probe   unshare, eax
        lock dec dword [eax]
        return  0
writer: probe   release, eax
        rdclr   ecx, [eax]
        return  0
endp

.endscope
