; exit and wait (Bach, fig. 12.15).
;
; A process that exits becomes a zombie, which holds its status until the parent waits for it.
; Each process's `zombies` semaphore counts such children, so a parent that has passed P is sure to
; find one. Orphans become children of process 1.

.scope kernel
.export exit, wait

.equ MAX_EXIT_HOOKS, 8

; Set by `cas` and read with no lock: an entry is written once, and never changes again.
.sync
exit_hooks: .space 4 * (MAX_EXIT_HOOKS + 1)

; exit(eax = status)
; Does not return. In process 1 it shuts the machine down.
proc exit
        may_sleep
        read_own ebx, current
        probe   progress
        cmp     ebx, offset processes
        je      shutdown
        mov     esi, eax
        take    [table_lock]
        mov     dword [ebx + process.life], EXITING
        drop    [table_lock]
        mov     eax, ebx
        call    run_exit_hooks

        take    [table_lock]
        mov     eax, ebx
        call    orphan_children
        mov     [ebx + process.status], esi
        mov     dword [ebx + process.life], ZOMBIE      ; before the V, which promises a zombie
        mov     eax, [ebx + process.parent]
        add     eax, process.zombies
        call    sem_v
        take    [run_lock]              ; before table_lock goes: see `reap`
        drop    [table_lock]
        mov     dword [ebx + process.state], STOPPED
        probe   exit
        call    switch_away
        panic   "a zombie was resumed"
endp

; orphan_children(eax = process)
; Gives its children to process 1. The caller holds table_lock.
proc orphan_children
        push    ebx
        push    esi
        mov     esi, eax
        mov     ebx, offset processes
next:   add     ebx, process.size
        cmp     ebx, [slots_end]
        jae     done
        cmp     [ebx + process.parent], esi
        jne     next
        mov     dword [ebx + process.parent], offset processes
        cmp     dword [ebx + process.life], ZOMBIE
        jne     next
        lea     eax, [esi + process.zombies]    ; its V went to us: pass that on too
        call    sem_cp
        lea     eax, [processes + process.zombies]
        call    sem_v
        jmp     next
done:   pop     esi
        pop     ebx
        ret
endp

; wait() -> eax = the pid of a child that has exited, edx = its status; or -1 with no children
proc wait
        may_sleep
        push    ebx
        read_own ebx, current
        take    [table_lock]
        mov     eax, ebx
        mov     edx, ALIVE
        call    find_child
        test    eax, eax
        jz      childless               ; P would sleep for ever
        mov     eax, [eax + process.pid]
        mov     [ebx + process.peer], eax
        drop    [table_lock]
        lea     eax, [ebx + process.zombies]
        call    sem_p_abortable
        mov     dword [ebx + process.peer], NO_PEER

        take    [table_lock]
        mov     eax, ebx
        mov     edx, ZOMBIE
        call    find_child
        require eax != 0, "the semaphore counts a zombie that is not there"
        mov     ebx, [eax + process.pid]
        push    dword [eax + process.status]
        call    reap
        drop    [table_lock]
        pop     edx
        mov     eax, ebx
        pop     ebx
        ret
childless:
        drop    [table_lock]
        mov     eax, -1
        pop     ebx
        ret
endp

; find_child(eax = parent, edx = a stage of life) -> eax = a child at that stage or later, or 0
; The caller holds table_lock.
proc find_child
        mov     ecx, eax
        mov     eax, offset processes
next:   add     eax, process.size
        cmp     eax, [slots_end]
        jae     none
        cmp     [eax + process.parent], ecx
        jne     next
        cmp     [eax + process.life], edx
        jb      next
        ret
none:   xor     eax, eax
        ret
endp

; reap(eax = zombie)
; Frees its slot and its stack. The caller holds table_lock. The zombie took run_lock before we
; could see it, and holds that until it has switched away: once we have it, the stack is unused.
proc reap
        mov     r8d, eax
        mov     r9d, [r8d + process.pid]
        take    [run_lock]
        require [r8d + process.on_cpu] == 0, "process ", r9d, " is still on its stack"
        probe   reap, r9d
        drop    [run_lock]
.irp field, process.parent, process.status, process.signals, process.caught
        mov     dword [r8d + field], 0
.endr
        mov     dword [r8d + process.life], UNUSED
        ret
endp

; exit_hook_add(eax = routine)
; For libraries: from now on every process but main calls routine(eax = itself) as it exits. The
; routine holds no lock and may sleep. Adding one again does nothing.
proc exit_hook_add
        mov     ecx, offset exit_hooks
next:   xor     edx, edx
        cas     edx, eax, [ecx]
        je      done
        cmp     edx, eax
        je      done
        add     ecx, 4
        require ecx < offset exit_hooks + 4 * MAX_EXIT_HOOKS, "too many hooks"
        jmp     next
done:   ret
endp

; run_exit_hooks(eax = the running process)
proc run_exit_hooks
        push    ebx
        push    eax
        mov     ebx, offset exit_hooks
next:   mov     edx, [ebx]
        test    edx, edx
        jz      done
        mov     eax, [esp]
        call    edx
        add     ebx, 4
        jmp     next
done:   pop     eax
        pop     ebx
        ret
endp

.endscope
