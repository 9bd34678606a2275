; pthread_once. Whoever comes while the routine runs waits for it.

.include "../common.asm"

.scope libc

.equ RUNNING, 1
.equ FINISHED, 2

function pthread_once, 2
        xor     ecx, ecx
        cas     ecx, RUNNING, [eax]
        je      first
        probe   block, eax
again:  cmp     dword [eax], FINISHED
        je      done
        pause
        jmp     again
done:   probe   resume
        return  0

first:  push    eax
        sub     esp, 8
        call    edx
        add     esp, 8
        pop     eax
        lock inc dword [eax]
        return  0
endp
synonyms pthread_once, call_once

.endscope
