; Lamport's bakery: first come, first served, for any number of CPUs, from loads and stores alone.
;
; A CPU takes a number above all that it can see, and waits for everyone with a lower one. Two may
; take the same number, and then the lower id goes first. The numbers start again from 1 only when
; nobody has one, so 2^32 entries with no lull would overflow them, and that is asserted.

.include "common.asm"

.scope locks
.export bakery_lock, bakery_acquire, bakery_release

.struct bakery_lock
choosing:       .space 4 * MAX_CPUS
number:         .space 4 * MAX_CPUS     ; 0: does not want the lock
.ends

.macro bakery_lock name, copies=1
        declare name, bakery_lock, copies
.endm

proc bakery_acquire
        push    ebx
        push    esi
        mov     esi, [CPU_COUNT]
        cpuid   ecx
        probe   want, eax
        mov     dword [eax + bakery_lock.choosing + ecx*4], 1
        mfence                          ; be seen choosing before reading any number
        push    esi
        xor     ebx, ebx                ; the highest so far
highest:
        mov     edx, [eax + bakery_lock.number + esi*4 - 4]
        cmp     edx, ebx
        cmova   ebx, edx
        dec     esi
        jnz     highest
        pop     esi
        inc     ebx
        assert  ebx != 0, "bakery_acquire: the numbers have overflowed"
        mov     [eax + bakery_lock.number + ecx*4], ebx
        mov     dword [eax + bakery_lock.choosing + ecx*4], 0
        mfence                          ; show our number before comparing it

next:   dec     esi
        js      taken
look:   cmp     dword [eax + bakery_lock.choosing + esi*4], 0
        jne     behind                  ; it may be about to take our number, or a lower one
        mov     edx, [eax + bakery_lock.number + esi*4]
        test    edx, edx
        jz      next
        cmp     edx, ebx
        ja      next
        jb      behind
        cmp     esi, ecx
        jae     next
behind: pause
        jmp     look

taken:  probe   acquire, eax
        pop     esi
        pop     ebx
        ret
endp

proc bakery_release
        cpuid   ecx
        probe   release, eax
        mov     dword [eax + bakery_lock.number + ecx*4], 0
        ret
endp

.endscope
