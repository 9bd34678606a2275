; Values that each thread keeps under a key. Keys are not used a second time.

.include "thread.asm"

.scope libc

.equ MAX_KEYS, 128
.equ DESTRUCTOR_ROUNDS, 4

.sync
key_count:      .dd 0
.sync
destructors:    .space 4 * MAX_KEYS
specific:       .space 4 * MAX_KEYS * MAX_CPUS

function pthread_key_create, 2
        mov     ecx, 1
        lock xadd [key_count], ecx
        cmp     ecx, MAX_KEYS
        jae     full
        mov     [destructors + 4 * ecx], edx
        mov     [eax], ecx
        return  0
full:   lock dec dword [key_count]
        return  EAGAIN
endp
synonyms pthread_key_create, tss_create

function pthread_key_delete, 1
        call    slot_of
        mov     dword [destructors + 4 * eax], 0
        return  0
endp
synonyms pthread_key_delete, tss_delete

function pthread_getspecific, 1
        call    slot_of
        return  [ecx]
endp
synonyms pthread_getspecific, tss_get

function pthread_setspecific, 2
        call    slot_of
        mov     [ecx], edx
        return  0
endp
synonyms pthread_setspecific, tss_set

; slot_of(eax = key) -> ecx = where this thread's value is. Keeps eax and edx.
proc slot_of
        cmp     eax, MAX_KEYS
        jae     unknown
        cpuid   ecx
        imul    ecx, MAX_KEYS
        add     ecx, eax
        lea     ecx, [specific + 4 * ecx]
        ret
unknown:
        misuse  "this key was not made by pthread_key_create"
        ret
endp

; Empties the slots of a thread that ends. A destructor may fill one again, so it goes round a few times.
; Changes esi and edi.
proc run_destructors
        mov     edi, DESTRUCTOR_ROUNDS
round:  mov     esi, [key_count]
        test    esi, esi
        jz      done
next:   lea     eax, [esi - 1]
        call    slot_of
        rdclr   edx, [ecx]
        jz      skip
        mov     eax, [destructors + 4 * eax]
        test    eax, eax
        jz      skip
        push    edx
        call    eax
        add     esp, 4
skip:   dec     esi
        jnz     next
        dec     edi
        jnz     round
done:   ret
endp

.endscope
