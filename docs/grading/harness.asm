; Two CPUs take a student's lock for ever. grade.js supplies lock.asm.
;
; enter(eax = CPU id) and leave(eax = CPU id) may change eax, ecx and edx.

.include "lock.asm"
.cpus 2

.scope harness
.export _start

section: .dd 0

proc _start
again:  probe   want, section
        cpuid   eax
        call    enter
        probe   acquire, section
        probe   progress
        probe   release, section
        cpuid   eax
        call    leave
        jmp     again
endp
.endscope
