; Attributes. Each kind is one dword: a mutex's type, or whether a thread is detached.
; All the others are accepted, and make no difference.

.include "../common.asm"

.scope libc

function pthread_attr_init, 1
        mov     dword [eax], 0
        return  0
endp
synonyms pthread_attr_init, pthread_mutexattr_init, pthread_condattr_init, pthread_rwlockattr_init
synonyms pthread_attr_init, pthread_barrierattr_init

function pthread_mutexattr_settype, 2
        cmp     edx, 2
        ja      refuse
        mov     [eax], edx
        return  0
refuse: return  EINVAL
endp
synonyms pthread_mutexattr_settype, pthread_attr_setdetachstate

function pthread_mutexattr_gettype, 2
        mov     ecx, [eax]
        mov     [edx], ecx
        return  0
endp
synonyms pthread_mutexattr_gettype, pthread_attr_getdetachstate

function pthread_attr_destroy
        return  0
endp
synonyms pthread_attr_destroy, pthread_mutexattr_destroy, pthread_condattr_destroy, pthread_rwlockattr_destroy
synonyms pthread_attr_destroy, pthread_barrierattr_destroy, pthread_attr_setstacksize, pthread_attr_setguardsize
synonyms pthread_attr_destroy, pthread_attr_setscope, pthread_attr_setschedpolicy, pthread_attr_setschedparam
synonyms pthread_attr_destroy, pthread_attr_setinheritsched, pthread_mutexattr_setpshared, pthread_condattr_setclock
synonyms pthread_attr_destroy, pthread_mutexattr_setprotocol, pthread_condattr_setpshared, pthread_setname_np
synonyms pthread_attr_destroy, pthread_rwlockattr_setpshared, pthread_barrierattr_setpshared, pthread_setconcurrency
synonyms pthread_attr_destroy, pthread_setaffinity_np, pthread_attr_setaffinity_np, sched_setaffinity

.endscope
