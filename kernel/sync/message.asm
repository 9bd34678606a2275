; Brinch Hansen's messages, from the RC 4000 (Tarkov, 3.8).
;
;       the sender                              the receiver
;       SEND_MESSAGE pid, question              WAIT_MESSAGE question
;       WAIT_ANSWER  eax, answer                SEND_ANSWER  eax, answer
;
; A message is MESSAGE_WORDS dwords, and so is its answer. Both travel in one buffer from a shared
; pool, so answering never fails and neither kind of sending sleeps. Every message is answered: if
; the receiver does not exist, or exits first, the kernel gives a dummy answer in its place.

.include "common.asm"

.scope kernel
.export SEND_MESSAGE, WAIT_MESSAGE, SEND_ANSWER, WAIT_ANSWER, ANSWER_REAL, ANSWER_DUMMY, MESSAGE_SIZE
.export send_message, wait_message, send_answer, wait_answer

.default NMESSAGE,      16              ; buffers in the pool
.default MESSAGE_WORDS, 8

.if NMESSAGE < 1 || MESSAGE_WORDS < 1
.error "NMESSAGE and MESSAGE_WORDS must each be at least 1"
.endif

.equ MESSAGE_SIZE,      4 * MESSAGE_WORDS
.equ ANSWER_DUMMY,      0
.equ ANSWER_REAL,       1

; envelope.stage, in the order that a buffer goes through them
.equ IN_POOL,           0
.equ POSTED,            1
.equ RECEIVED,          2
.equ ANSWERED,          3

.struct envelope
next:           .dd 0                   ; in its receiver's mailbox, while POSTED
stage:          .dd IN_POOL
sender:         .dd 0                   ; pids
receiver:       .dd 0
abandoned:      .dd 0                   ; 1 if the sender has exited
answer:         .dd ANSWER_DUMMY
asker:          .instance waitq         ; the sender, in wait_answer
text:           .space MESSAGE_SIZE
.ends

.struct mailbox
first:          .dd 0                   ; where envelope.next is, so that it can stand for one
reader:         .instance waitq         ; its owner, in wait_message
.ends

spinlock message_lock                   ; covers all of this file's data
message_pool:   .instance envelope, NMESSAGE
mailboxes:      .instance mailbox, NPROC + 1    ; by pid

.macro SEND_MESSAGE receiver, text
        with_text send_message, receiver, text
.endm

.macro WAIT_MESSAGE room
        call_on wait_message, room
.endm

; With no text, the answer is a dummy.
.macro SEND_ANSWER buffer, text=[0]
        with_text send_answer, buffer, text
.endm

.macro WAIT_ANSWER buffer, room
        with_text wait_answer, buffer, room
.endm

.macro with_text routine, value, place
        lea     r11d, place
        mov     eax, value
        mov     edx, r11d
        call    routine
.endm

.macro mailbox_of register, pid
        imul    register, pid, mailbox.size
        add     register, offset mailboxes
.endm

.macro copy_text to, from
        lea     eax, to
        lea     edx, from
        mov     ecx, MESSAGE_SIZE
        call    copy_bytes
.endm

; Panics unless ebx is a buffer of the pool. Changes eax, ecx and edx.
.macro require_envelope
        lea     eax, [ebx - offset message_pool]
        xor     edx, edx
        mov     ecx, envelope.size
        div     ecx
        cmp     eax, NMESSAGE
        cmovae  edx, ecx
        require edx == 0, ebx, " is not a message buffer"
.endm

; send_message(eax = the receiver's pid, edx = message) -> eax = a buffer, or -1 if the pool is empty
proc send_message
        push    ebx
        push    esi
        push    edi
        mov     esi, eax
        mov     edi, edx
        at_exit message_at_exit         ; first: a receiver found alive below is then sure to call it
        take    [message_lock]
        mov     ebx, offset message_pool
search: cmp     dword [ebx + envelope.stage], IN_POOL
        je      found
        add     ebx, envelope.size
        cmp     ebx, offset message_pool + NMESSAGE * envelope.size
        jb      search
        mov     ebx, -1
        jmp     done

found:  own_pid eax
        mov     [ebx + envelope.sender], eax
        mov     [ebx + envelope.receiver], esi
        copy_text [ebx + envelope.text], [edi]
        mov     eax, esi
        call    process_find
        test    eax, eax
        mov     eax, ebx
        jz      nobody
        call    envelope_post
        jmp     done
nobody: mov     edx, ANSWER_DUMMY
        call    envelope_return
done:   drop    [message_lock]
        mov     eax, ebx
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; wait_message(eax = room for the message) -> eax = its buffer, edx = the sender's pid
; Takes the oldest message to the caller, sleeping until there is one.
proc wait_message
        may_sleep
        push    ebx
        push    esi
        push    edi
        mov     edi, eax
        own_pid esi
        mailbox_of esi, esi
        take    [message_lock]
        cmp     dword [esi + mailbox.first], 0
        jne     mail
        sleep_in [esi + mailbox.reader], [message_lock], [esi]
mail:   mov     ebx, [esi + mailbox.first]
        mov     eax, [ebx + envelope.next]
        mov     [esi + mailbox.first], eax
        mov     dword [ebx + envelope.stage], RECEIVED
        probe   await, ebx
        copy_text [edi], [ebx + envelope.text]
        mov     esi, [ebx + envelope.sender]
        drop    [message_lock]
        mov     eax, ebx
        mov     edx, esi
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; send_answer(eax = a buffer from wait_message, edx = the answer, or 0 for a dummy)
proc send_answer
        push    ebx
        mov     ebx, eax
        mov     r9d, edx
        require_envelope
        own_pid r8d
        take    [message_lock]
        require [ebx + envelope.stage] == RECEIVED, "the buffer holds no message to answer"
        require [ebx + envelope.receiver] == r8d, "the message was not sent to process ", r8d
        mov     edx, ANSWER_DUMMY
        test    r9d, r9d
        jz      send
        copy_text [ebx + envelope.text], [r9d]
        mov     edx, ANSWER_REAL
send:   mov     eax, ebx
        call    envelope_return
        drop    [message_lock]
        pop     ebx
        ret
endp

; wait_answer(eax = a buffer from send_message, edx = room) -> eax = ANSWER_REAL or ANSWER_DUMMY
; Sleeps until the answer is there, and frees the buffer. A dummy leaves the room as it was.
proc wait_answer
        may_sleep
        push    ebx
        push    edi
        mov     ebx, eax
        mov     edi, edx
        require_envelope
        own_pid r8d
        take    [message_lock]
        require [ebx + envelope.sender] == r8d, "process ", r8d, " has no message in the buffer"
        require [ebx + envelope.abandoned] == 0, "process ", r8d, " has no message in the buffer"
        cmp     dword [ebx + envelope.stage], ANSWERED
        je      answered
        sleep_in [ebx + envelope.asker], [message_lock], [ebx], [ebx + envelope.receiver]
answered:
        probe   await, ebx
        push    dword [ebx + envelope.answer]
        cmp     dword [esp], ANSWER_DUMMY
        je      done
        copy_text [edi], [ebx + envelope.text]
done:   mov     eax, ebx
        call    envelope_free
        drop    [message_lock]
        pop     eax
        pop     edi
        pop     ebx
        ret
endp

; envelope_post(eax = buffer)
; Puts it last in its receiver's mailbox. The caller holds message_lock, as for the next two.
proc envelope_post
        probe   signal, eax
        mov     dword [eax + envelope.stage], POSTED
        mov     dword [eax + envelope.next], 0
        mailbox_of r8d, [eax + envelope.receiver]
        mov     edx, r8d
follow: mov     ecx, edx
        mov     edx, [ecx + envelope.next]
        test    edx, edx
        jnz     follow
        mov     [ecx + envelope.next], eax
        lea     eax, [r8d + mailbox.reader]
        jmp     waitq_wake_one
endp

; envelope_return(eax = buffer, edx = ANSWER_REAL or ANSWER_DUMMY)
proc envelope_return
        cmp     dword [eax + envelope.abandoned], 0
        jne     envelope_free
        probe   signal, eax
        mov     dword [eax + envelope.stage], ANSWERED
        mov     [eax + envelope.answer], edx
        add     eax, envelope.asker
        jmp     waitq_wake_one
endp

; envelope_free(eax = buffer)
proc envelope_free
        mov     dword [eax + envelope.stage], IN_POOL
        mov     dword [eax + envelope.sender], 0
        mov     dword [eax + envelope.abandoned], 0
        ret
endp

; message_at_exit(eax = process)
; Messages to it get dummy answers. Those from it are still delivered, and their answers dropped.
proc message_at_exit
        push    ebx
        push    esi
        mov     esi, [eax + process.pid]
        take    [message_lock]
        mailbox_of eax, esi
        mov     dword [eax + mailbox.first], 0
        mov     ebx, offset message_pool
next:   mov     eax, ebx
        cmp     dword [ebx + envelope.stage], IN_POOL
        je      skip
        cmp     [ebx + envelope.sender], esi
        jne     to_it
        mov     dword [ebx + envelope.abandoned], 1
        cmp     dword [ebx + envelope.stage], ANSWERED
        jne     to_it
        call    envelope_free
        jmp     skip
to_it:  cmp     [ebx + envelope.receiver], esi
        jne     skip
        cmp     dword [ebx + envelope.stage], ANSWERED
        je      skip
        mov     edx, ANSWER_DUMMY
        call    envelope_return
skip:   add     ebx, envelope.size
        cmp     ebx, offset message_pool + NMESSAGE * envelope.size
        jb      next
        drop    [message_lock]
        pop     esi
        pop     ebx
        ret
endp

.endscope
