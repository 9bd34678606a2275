; Ada's `select` (Tarkov, 3.10.1): accept a call on whichever open entry has one.
;
;       SELECT
;       cmp     dword [count], ROOM
;       WHEN    l, put, on_put          ; open if `jl` would jump
;       ALWAYS  stop, on_stop
;       END_SELECT                      ; or END_SELECT otherwise, for Ada's `else`
;
; It goes to the label of the entry that it accepted, with the parameter in eax; the code there does
; the END_ACCEPT. Among several with callers it picks by `choose`, so the explorer tries each. If
; none has a caller, it goes to `otherwise` or sleeps. Each guard is evaluated once.
;
; The alternatives are gathered on the stack, so esp moves between SELECT and END_SELECT.

.include "rendezvous.asm"

.scope kernel
.export SELECT, WHEN, ALWAYS, END_SELECT, entry_select

.struct alternative
entry:  .dd 0                           ; 0 if it is closed
tag:    .dd 0
.ends

.set ALTERNATIVES, -1                   ; in the SELECT being assembled; -1 outside one

.macro SELECT
.if ALTERNATIVES >= 0
.error "the SELECT before this one has no END_SELECT"
.endif
.set ALTERNATIVES, 0
.endm

.macro WHEN guard, place, target
        lea     r11d, place
        j\guard open
        xor     r11d, r11d
open:   push_alternative target
.endm

.macro ALWAYS place, target
        lea     r11d, place
        push_alternative target
.endm

.macro push_alternative target
.if ALTERNATIVES < 0
.error "WHEN and ALWAYS belong between SELECT and END_SELECT"
.else
.set ALTERNATIVES, ALTERNATIVES + 1
.endif
        push    offset target
        push    r11d
.endm

.macro END_SELECT otherwise=0
.if ALTERNATIVES < 1
.error "END_SELECT needs a SELECT, and at least one WHEN or ALWAYS"
.endif
        mov     eax, esp
        mov     edx, ALTERNATIVES
        mov     ecx, offset otherwise
        call    entry_select
        add     esp, ALTERNATIVES * alternative.size
        jmp     edx
.set ALTERNATIVES, -1
.endm

; entry_select(eax = alternatives, edx = how many, ecx = the tag of `else`, or 0 for none)
;       -> eax = the parameter, edx = the tag of the alternative that was taken
proc entry_select
        may_sleep
        push    ebx
        push    esi
        push    edi
        push    ecx
        mov     esi, eax
        lea     edi, [eax + edx*8]
        take    [rendezvous_lock]
again:  mov     eax, -1
        call    select_ready
        test    eax, eax
        jnz     pick
        cmp     dword [esp], 0
        jne     otherwise
        require ebx != 0, "every entry is closed, and there is no else"
        sleep_in [ebx + task.acceptor], [rendezvous_lock], [ebx]
        jmp     again

pick:   choose  eax, eax
        call    select_ready
        mov     [esp], edx
        call    visit_begin
        jmp     done
otherwise:
        drop    [rendezvous_lock]
        xor     eax, eax
done:   pop     edx
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; select_ready(eax = n, esi = alternatives, edi = their end)
; Of those that are open and have a caller: the nth one's visit in eax and its tag in edx or, for
; n = -1, their number in eax. Leaves the task in ebx, or 0 if all are closed.
proc select_ready
        push    esi
        mov     r9d, eax
        xor     ebx, ebx
        xor     r10d, r10d              ; ready so far
next:   cmp     esi, edi
        jae     counted
        mov     eax, [esi + alternative.entry]
        test    eax, eax
        jz      skip
        mov     ebx, [eax + entry.task]
        own_pid r8d
        require [ebx + task.pid] == r8d, "process ", r8d, " is not the task that has this entry"
        call    entry_waiting           ; keeps r9d and r10d
        test    eax, eax
        jz      skip
        mov     edx, [esi + alternative.tag]
        cmp     r10d, r9d
        je      done
        inc     r10d
skip:   add     esi, alternative.size
        jmp     next
counted:
        mov     eax, r10d
done:   pop     esi
        ret
endp

.endscope
