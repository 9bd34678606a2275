; A structured semaphore is a count and a list in one, with no lock to forget.
;
; Jobs go on the end of the list, and an urgent pair goes in after the first. The worker takes them
; from the front, sleeping while there are none; whoever inserts sleeps while there is no room.
;
; Source: Tarkov, 3.12.1.
;
;? run --check races,order => ok
;       prints the jobs in the order 1, 91, 92, 2, 3, 4, 5, 6

.include "kernel/sync/structured.asm"
.cpus 2

sequence jobs, 5
early:  .dd 1, 2, 3
urgent: .dd 91, 92
late:   .dd 4, 5, 6
job:    .dd 0

proc main
        INSERT  jobs, AT_END, 3, early
        INSERT  jobs, 1, 2, urgent
        mov     eax, worker
        call    spawn
        INSERT  jobs, AT_END, 3, late   ; sleeps until the worker has made room for all three
        call    wait
        mov     eax, edx
        ret
endp

proc worker
        mov     ebx, 8
next:   REMOVE  jobs, 0, 1, job
        print   "job ", [job], "\n"
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp
