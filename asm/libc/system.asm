; What a program may ask about the system that it runs on.

.include "common.asm"

.scope libc

.equ SC_PAGESIZE, 30
.equ SC_NPROCESSORS_CONF, 83
.equ SC_NPROCESSORS_ONLN, 84

; Programs often make one thread for each processor, and a search can take only a few.
.default PROCESSORS, 2

function sysconf, 1
        cmp     eax, SC_PAGESIZE
        je      page
        sub     eax, SC_NPROCESSORS_CONF
        cmp     eax, SC_NPROCESSORS_ONLN - SC_NPROCESSORS_CONF
        ja      unknown
        return  PROCESSORS
page:   return  4096
unknown:
        mov     eax, EINVAL
        jmp     as_errno
endp

function getpid
        return  1
endp

function sched_getcpu
        cpuid   eax
        ret
endp

; The environment is empty.
function getenv
        return  0
endp

.endscope
