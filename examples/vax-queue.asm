; A shared queue needs no lock if linking and unlinking are single instructions.
;
; Each CPU puts a job on the queue and takes one off. Linking by hand takes four stores, and two
; CPUs can both link behind the same last entry. The VAX's `insque` and `remque` are atomic.
;
; Source: the text on mutual exclusion, after example 7.3.
;
;? explore => assertion "a job was lost"
;       both link behind the same entry, and a job is lost
;? explore -D FIX --cpus 3 => ok
;       every job is done once

.include "asm/machine.asm"

.equ FIX, 0
.cpus 2

.struct job
next:   .dd 0                           ; the two links come first
prior:  .dd 0
done:   .dd 0
.ends

queue:  .dd queue, queue                ; an empty queue points to itself
jobs:   .instance job, MAX_CPUS

proc _start
        imul    esi, eax, job.size
        add     esi, offset jobs
.if FIX
        insque  esi, [queue + job.prior]
.else
        mov     edx, [queue + job.prior]
        mov     dword [esi + job.next], offset queue
        mov     [esi + job.prior], edx
        mov     [edx + job.next], esi
        mov     [queue + job.prior], esi
.endif

        remque  edi, [queue + job.next]
        assert  edi != 0, "a job was lost: the queue is empty"
        assert  [edi + job.done] == 0, "a job was taken twice"
        mov     dword [edi + job.done], 1
        ret
endp
