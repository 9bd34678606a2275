; What the primitives in this folder share. Each is an optional include, and all are built the same
; way: some state and a wait queue, under a spin lock. Their sleeps are not ended by signals.
;
; Declarations are in lower case, and operations that the books name are macros in capitals. Where
; such a macro wants an object or a place, give a name or a memory operand; where it wants a value,
; whatever `mov` takes. No operand may use r10d or r11d. Each changes registers as a call does.

.include "../kernel.asm"

.scope kernel

; Calls routine(eax = the address of `place`, edx = value), whichever registers the two mention.
.macro call_on routine, place, value
.ifnb value
        mov     r11d, value
.endif
        lea     eax, place
.ifnb value
        mov     edx, r11d
.endif
        call    routine
.endm

; Declares a table with a zeroed dword for each pid.
.macro by_pid name
name:   .space  4 * (NPROC + 1)
.endm

; A sleeper's errand is a record, on its stack, that tells a waker what it is waiting for.
; It is written and read under the guard of the queue that the sleeper is on.
by_pid errands

; Replaces a sleeping process, in a register, with its errand.
.macro errand_of register
        mov     register, [register + process.pid]
        mov     register, [errands + register*4]
.endm

; Sleeps on `queue`, dropping `guard` meanwhile. `ps` and `why` will say that the process waits on
; `object`, and for the process whose pid is `peer`. No operand may use eax, ecx or edx.
.macro sleep_in queue, guard, object, peer=0
        lea     eax, queue
        lea     edx, guard
        lea     ecx, object
        mov     r8d, peer
        call    sleep_expecting
.endm

; sleep_expecting(eax = queue, edx = guard, ecx = object, r8d = a pid, or 0)
proc sleep_expecting
        push    ebx
        running ebx
        test    r8d, r8d
        jz      anyone
        mov     [ebx + process.peer], r8d
anyone: call    waitq_sleep
        mov     dword [ebx + process.peer], NO_PEER
        pop     ebx
        ret
endp

; Makes sure that every process calls `routine` as it exits. Changes eax, ecx and edx.
.macro at_exit routine
        mov     eax, offset routine
        call    exit_hook_add
.endm

.endscope
