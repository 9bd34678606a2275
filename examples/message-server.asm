; A server that answers messages, and what its clients hear when it has gone.
;
; Each client sends a number and waits for its square. The server exits after a set number of
; messages, and the kernel answers the rest with dummies, so nobody waits for ever. A client that
; does not look at the answer's type takes whatever was in its room for the answer.
;
; Source: Tarkov, 3.8 (Brinch Hansen's primitives).
;
;? run => assertion
;       a client believes a dummy answer
;? run -D FIX --check races,order => ok
;       seven squares, and then each client learns that the server has gone

.include "kernel/sync/message.asm"
.include "kernel/sync/par.asm"

.equ FIX,       0
.equ CLIENTS,   3
.equ SERVED,    7
.cpus 3

server_pid: .dd 0

proc main
        mov     eax, server
        call    spawn
        mov     [server_pid], eax
        PAR_FOR CLIENTS, client
        call    wait
        mov     eax, edx
        ret
endp

proc server
        sub     esp, MESSAGE_SIZE
        mov     ebx, SERVED
next:   WAIT_MESSAGE [esp]              ; eax = its buffer
        mov     ecx, [esp]
        imul    ecx, ecx
        mov     [esp], ecx
        SEND_ANSWER eax, [esp]
        dec     ebx
        jnz     next
        add     esp, MESSAGE_SIZE
        xor     eax, eax
        ret
endp

proc client                             ; eax = its number
        sub     esp, MESSAGE_SIZE
        mov     esi, eax
        lea     ebx, [eax + 2]
next:   mov     [esp], ebx
        SEND_MESSAGE [server_pid], [esp]
        assert  eax != -1, "the pool of buffers is empty"
        WAIT_ANSWER eax, [esp]
.if FIX
        cmp     eax, ANSWER_DUMMY
        je      gone
.endif
        mov     eax, ebx
        imul    eax, eax
        assert  [esp] == eax, "the square of ", ebx, " is not ", [esp]
        print   "client ", esi, ": ", ebx, " squared is ", eax, "\n"
        add     ebx, CLIENTS
        jmp     next

gone:   print   "client ", esi, ": the server has gone\n"
        add     esp, MESSAGE_SIZE
        xor     eax, eax
        ret
endp
