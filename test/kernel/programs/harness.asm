; What the stress programs share.

.include "kernel/kernel.asm"

; Calls a kernel routine on the address of a semaphore or lock.
.macro on routine, object
        mov     eax, offset object
        call    routine
.endm

; spawn_many(eax = entry, edx = how many). They get the arguments how many - 1 down to 0.
proc spawn_many
        push    ebx
        push    esi
        mov     esi, eax
        mov     ebx, edx
next:   dec     ebx
        js      done
        mov     eax, esi
        mov     edx, ebx
        call    spawn
        assert  eax > 1, "spawn failed"
        jmp     next
done:   pop     esi
        pop     ebx
        ret
endp

; wait_all() -> eax = 0
proc wait_all
next:   call    wait
        test    eax, eax
        jns     next
        xor     eax, eax
        ret
endp
