; Two CPUs add to one counter, and lose an update.
;
; `inc dword [total]` is two steps, a read and a write, and the other CPU can come between them.

.equ ROUNDS, 3
.cpus 2
.expect [total] == 2 * ROUNDS

total:  .dd 0

proc _start
        mov     ecx, ROUNDS
again:  inc     dword [total]
        dec     ecx
        jnz     again
        halt
endp

; What `smplab test` checks:
;? explore --show [total] => assertion [[2], [3], [4], [5], [6]]
