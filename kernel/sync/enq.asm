; ENQ and DEQ, from OS/360 (Tarkov, 3.8): exclusive use of a named resource.
;
;       resource printer
;       ENQ     printer
;       DEQ     printer
;
; Unlike a semaphore, a resource has an owner, and only the owner may give it up. DEQ makes the
; longest waiter the owner, so nobody can overtake it.

.include "common.asm"

.scope kernel
.export resource, resource_enq, resource_deq, ENQ, DEQ

.struct resource
owner:          .dd 0                   ; a pid, or 0
guard:          .instance spin
waiters:        .instance waitq
.ends

by_pid resources_owned

; Declares a resource, or `copies` of them, resource.size bytes apart.
.macro resource name, copies=1
name:   .instance resource, copies
.endm

.macro ENQ place
        call_on resource_enq, place
.endm

.macro DEQ place
        call_on resource_deq, place
.endm

; resource_enq(eax = resource)
proc resource_enq
        may_sleep
        push    ebx
        push    esi
        mov     ebx, eax
        own_pid esi
        at_exit resource_at_exit
        probe   want, ebx
        take    [ebx + resource.guard]
        require [ebx + resource.owner] != esi, "process ", esi, " already owns the resource"
        cmp     dword [ebx + resource.owner], 0
        je      free
        sleep_in [ebx + resource.waiters], [ebx + resource.guard], [ebx]
free:   mov     [ebx + resource.owner], esi
        drop    [ebx + resource.guard]
        probe   acquire, ebx
        inc     dword [resources_owned + esi*4]
        pop     esi
        pop     ebx
        ret
endp

; resource_deq(eax = resource)
proc resource_deq
        push    ebx
        mov     ebx, eax
        own_pid r8d
        take    [ebx + resource.guard]
        require [ebx + resource.owner] == r8d, "process ", r8d, " does not own the resource"
        dec     dword [resources_owned + r8d*4]
        probe   release, ebx
        lea     eax, [ebx + resource.waiters]
        call    waitq_wake_one
        test    eax, eax
        jz      nobody
        mov     eax, [eax + process.pid]
nobody: mov     [ebx + resource.owner], eax
        drop    [ebx + resource.guard]
        pop     ebx
        ret
endp

; resource_at_exit(eax = process)
; The resource would be lost, and the next process with this pid would seem to own it.
proc resource_at_exit
        mov     eax, [eax + process.pid]
        require [resources_owned + eax*4] == 0, "process ", eax, " exits without its DEQ"
        ret
endp

.endscope
