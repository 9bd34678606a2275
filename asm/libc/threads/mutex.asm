; Mutexes and spin locks. A plain one is a word that is 0 or HELD, and does not know its holder.
; One that is recursive or checks for errors keeps its kind and its holder in the same word, so
; the one `cas` that takes a plain mutex also tells the others apart. r13d counts how many of those
; a thread holds: while it holds none, it can unlock without looking first.

.include "../common.asm"

.scope libc

.equ HELD, 1
.equ RECURSIVE, 2                       ; twice the type in <pthread.h>
.equ CHECKED, 4
.equ KIND, RECURSIVE | CHECKED
.equ DESTROYED, KIND                    ; no mutex is of both kinds
.equ HOLDER_SHIFT, 8

.struct mutex
word:   .dd 0
depth:  .dd 0                           ; how many more times than once its holder has locked it
.ends

function pthread_mutex_init, 2
        test    edx, edx
        jz      mutex_init
        mov     edx, [edx]
        add     edx, edx
        jmp     mutex_init
endp

; mutex_init(eax = mutex, edx = kind) -> eax = 0
proc mutex_init
        probe   renew, eax
        mov     [eax + mutex.word], edx
        mov     dword [eax + mutex.depth], 0
        return  0
endp

function pthread_spin_init, 1
        probe   renew, eax
        mov     dword [eax + mutex.word], 0
        return  0
endp

function pthread_mutex_destroy, 1
        test    dword [eax + mutex.word], HELD
        jnz     busy
        probe   renew, eax
        mov     dword [eax + mutex.word], DESTROYED
        return  0
busy:   return  EBUSY
endp
synonyms pthread_mutex_destroy, pthread_spin_destroy, mtx_destroy

function pthread_mutex_lock, 1
        jmp     mutex_lock
endp
synonyms pthread_mutex_lock, pthread_spin_lock, mtx_lock

; mutex_lock(eax = mutex) -> eax = 0 or EDEADLK
proc mutex_lock
        probe   want, eax
again:  xor     ecx, ecx
        cas     ecx, HELD, [eax + mutex.word]
        je      taken
        test    ecx, KIND
        jnz     special
        pause
        jmp     again

special:
        call    words_of
        cmp     ecx, r8d
        je      own
retry:  mov     ecx, edx
        cas     ecx, r8d, [eax + mutex.word]
        je      count
        pause
        jmp     retry

count:  inc     r13d
taken:  probe   acquire, eax
        return  0
own:    probe   cancel, eax
        mov     ecx, EDEADLK
        jmp     lock_again
endp

function pthread_mutex_trylock, 1
        jmp     mutex_try
endp
synonyms pthread_mutex_trylock, pthread_spin_trylock, mtx_trylock

; mutex_try(eax = mutex) -> eax = 0 or EBUSY
proc mutex_try
        xor     ecx, ecx
        cas     ecx, HELD, [eax + mutex.word]
        je      taken
        test    ecx, KIND
        jz      busy
        call    words_of
        cmp     ecx, r8d
        mov     ecx, EBUSY
        je      lock_again
        cas     edx, r8d, [eax + mutex.word]
        jne     busy
        inc     r13d
taken:  probe   try, eax
        probe   acquire, eax
        return  0
busy:   return  EBUSY
endp

; words_of(ecx = a mutex's word) -> edx = that word when it is free, r8d = when this thread holds it
proc words_of
        assert  ecx != DESTROYED, "a mutex was used after it was destroyed"
        mov     edx, ecx
        and     edx, KIND
        cpuid   r8d
        shl     r8d, HOLDER_SHIFT
        lea     r8d, [r8d + edx + HELD]
        ret
endp

; lock_again(eax = a mutex that this thread holds, edx = its kind, ecx = an error) -> eax = 0 or the error
proc lock_again
        cmp     edx, RECURSIVE
        jne     refuse
        inc     dword [eax + mutex.depth]
        return  0
refuse: return  ecx
endp

function pthread_mutex_unlock, 1
        jmp     mutex_unlock
endp
synonyms pthread_mutex_unlock, pthread_spin_unlock, mtx_unlock

; mutex_unlock(eax = mutex) -> eax = 0 or EPERM
; Under TSO a plain store would do. But real libraries use an atomic instruction, and programs can tell.
proc mutex_unlock
        test    r13d, r13d
        jnz     look
plain:  probe   release, eax
        mov     ecx, HELD
        cas     ecx, 0, [eax + mutex.word]
        je      done
        assert  ecx != 0, "a mutex that is not locked was unlocked"
        call    words_of                ; it may have been destroyed
refuse: return  EPERM

look:   mov     ecx, [eax + mutex.word]
        test    ecx, KIND
        jz      plain
        call    words_of
        cmp     ecx, r8d
        jne     refuse
        cmp     dword [eax + mutex.depth], 0
        je      give
        dec     dword [eax + mutex.depth]
        return  0
give:   dec     r13d
        probe   release, eax
        lock xchg [eax + mutex.word], edx
done:   return  0
endp

.endscope
