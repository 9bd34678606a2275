; Condition variables and barriers. Both are a waiting room in one word: how many are inside, and how
; many of those may leave. It does not say which, so a signal wakes any one of them.
;
; Nobody enters while some may leave. A newcomer could otherwise take a wakeup that was meant for
; those before it. That holds up nobody for long, since leaving needs no lock.

.include "mutex.asm"

.scope libc

.equ INSIDE, 0xffff                     ; the low half counts those inside
.equ ONE_PASS, 0x10000                  ; the high half those who may leave

.default SPURIOUS_WAKEUPS, 0

; enter_room(eax = room, edx = how many fill it, or 0) -> ZF if the caller filled it
; The one who fills the room does not stay, and lets all the others go. Keeps eax.
proc enter_room
        xor     ecx, ecx
again:  lea     r8d, [ecx + 1]
        cmp     r8d, edx
        jne     swap
        imul    r8d, ecx, ONE_PASS + 1
swap:   cas     ecx, r8d, [eax]
        je      inside
shut:   cmp     ecx, INSIDE
        jbe     again
        pause
        mov     ecx, [eax]
        jmp     shut
inside: inc     ecx
        cmp     ecx, edx
        ret
endp

; Leaves the room at eax with a pass and goes to `done`, unless there is none.
.macro take_pass done
        mov     ecx, [eax]
retry:  cmp     ecx, INSIDE
        jbe     none
        lea     edx, [ecx - ONE_PASS - 1]
        cas     ecx, edx, [eax]
        je      done
        jmp     retry
none:
.endm

; try_leaving(eax = room) -> eax = 0, or EBUSY if nobody may
proc try_leaving
        take_pass out
        return  EBUSY
out:    return  0
endp

; leave_room(eax = room)
proc leave_room
again:  take_pass out
        pause
        jmp     again
out:    ret
endp

; leave_anyway(eax = room) -> eax = 0, or ETIMEDOUT if it left with no pass
proc leave_anyway
        mov     ecx, [eax]
again:  lea     edx, [ecx - ONE_PASS - 1]
        xor     r8d, r8d
        cmp     ecx, INSIDE
        ja      swap
        lea     edx, [ecx - 1]
        mov     r8d, ETIMEDOUT
swap:   cas     ecx, edx, [eax]
        jne     again
        return  r8d
endp

function pthread_cond_init, 1
        mov     dword [eax], 0
        return  0
endp
synonyms pthread_cond_init, cnd_init

; Those who were woken may not have left yet, and the caller may be about to free the memory.
function pthread_cond_destroy, 1
again:  xor     ecx, ecx
        cas     ecx, 0, [eax]
        je      empty
        cmp     ecx, INSIDE
        jbe     busy
        pause
        jmp     again
empty:  return  0
busy:   return  EBUSY
endp
synonyms pthread_cond_destroy, cnd_destroy

function pthread_cond_wait, 2
        mov     ecx, offset until_woken
        jmp     condition_wait
endp
synonyms pthread_cond_wait, cnd_wait

; until_woken(eax = room) -> eax = 0
proc until_woken
.if SPURIOUS_WAKEUPS
        choose  ecx, 2
        test    ecx, ecx
        jz      patient
        call    leave_anyway
        return  0
patient:
.endif
        call    leave_room
        return  0
endp

; condition_wait(eax = condition, edx = mutex, ecx = routine, r9d = its argument) -> eax = 0 or an error
; Once inside and unlocked, it leaves by routine(condition, argument).
proc condition_wait
        push    ecx
        push    edx
        push    eax
        xor     edx, edx
        call    enter_room              ; before the unlock, so that no signal can come between
        probe   block, eax
        mov     eax, [esp + 4]
        call    mutex_unlock
        test    eax, eax
        jnz     not_own
        mov     eax, [esp]
        mov     edx, r9d
        mov     ecx, [esp + 8]
        call    ecx
        probe   resume
        mov     [esp], eax
        mov     eax, [esp + 4]
        call    mutex_lock
        pop     eax
        add     esp, 8
        ret
not_own:
        probe   resume
        pop     eax
        add     esp, 8
        call    leave_anyway
        return  EPERM
endp

function pthread_cond_signal, 1
        xor     ecx, ecx
again:  mov     r8d, ecx
        and     r8d, INSIDE
        mov     edx, ecx
        shr     edx, 16                 ; may leave
        cmp     edx, r8d
        mov     edx, ecx
        je      swap
        add     edx, ONE_PASS
swap:   cas     ecx, edx, [eax]
        jne     again
        return  0
endp
synonyms pthread_cond_signal, cnd_signal

function pthread_cond_broadcast, 1
        xor     ecx, ecx
again:  mov     edx, ecx
        and     edx, INSIDE
        imul    edx, ONE_PASS + 1
        cas     ecx, edx, [eax]
        jne     again
        return  0
endp
synonyms pthread_cond_broadcast, cnd_broadcast

.struct barrier
room:   .dd 0
count:  .dd 0
.ends

function pthread_barrier_init, 3
        test    ecx, ecx
        jz      refuse
        mov     dword [eax + barrier.room], 0
        mov     [eax + barrier.count], ecx
        return  0
refuse: return  EINVAL
endp

function pthread_barrier_destroy, 1
        mov     dword [eax + barrier.count], 0
        jmp     pthread_cond_destroy
endp

function pthread_barrier_wait, 1
        mov     edx, [eax + barrier.count]
        assert  edx != 0, "pthread_barrier_wait: the barrier was destroyed, or never set up by pthread_barrier_init"
        call    enter_room
        je      last
        probe   block, eax
        call    leave_room
        probe   resume
        return  0
last:   return  -1                      ; PTHREAD_BARRIER_SERIAL_THREAD
endp

.endscope
