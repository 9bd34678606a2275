; Occam's PAR (Tarkov, 3.11): run routines side by side, and go on when all have ended.
;
;       PAR     producer, consumer
;       PAR_FOR 5, philosopher          ; Occam's PAR i = 0 FOR 5
;
; Each branch is a child process, and starts with its index in eax. Both macros leave 0 in eax if
; every branch returned 0, and else the status of the first in the list that did not.

.include "ends.asm"

.scope kernel
.export PAR, PAR_FOR, par_run, par_for

by_pid prior_branch                     ; the pid of the branch before, or 0; its parent's to use

.macro PAR routines...
table:  .dd     routines
.set BRANCHES, 0
.irp routine, routines
.set BRANCHES, BRANCHES + 1
.endr
        mov     eax, offset table
        mov     edx, BRANCHES
        call    par_run
.endm

.macro PAR_FOR count, routine
        mov     r11d, count
        mov     eax, routine
        mov     edx, r11d
        call    par_for
.endm

; par_run(eax = a table of routines, edx = how many) -> eax = status
proc par_run
        mov     ecx, 4
        jmp     par_branches
endp

; par_for(eax = routine, edx = how many) -> eax = status
proc par_for
        push    eax
        mov     eax, esp
        xor     ecx, ecx
        call    par_branches
        pop     ecx
        ret
endp

; par_branches(eax = table, edx = how many, ecx = the table's stride) -> eax = status
proc par_branches
        may_sleep
        require edx >= 0, "a PAR cannot have ", edx, " branches"
        push    ebx
        push    esi
        push    edi
        push    edx
        push    ecx
        mov     esi, eax
        call    ends_release            ; the branches may use our channels
        xor     ebx, ebx                ; the latest branch
        xor     edi, edi
start:  cmp     edi, [esp + 4]
        je      started
        mov     eax, [esi]
        mov     edx, edi
        call    spawn
        require eax > 0, "no process for branch ", edi, " of a PAR: raise NPROC from ", NPROC
        mov     [prior_branch + eax*4], ebx
        mov     ebx, eax
        add     esi, [esp]
        inc     edi
        jmp     start

started:
        add     esp, 8
        xor     edi, edi
join:   test    ebx, ebx
        jz      done
        mov     eax, ebx
        mov     ebx, [prior_branch + ebx*4]
        call    par_join
        test    eax, eax
        cmovnz  edi, eax
        jmp     join
done:   mov     eax, edi
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

; par_join(eax = the pid of a child) -> eax = its status
; As `wait`, but for that child: the caller may have others, and wait for them later.
proc par_join
        push    ebx
        push    esi
        push    edi
        mov     esi, eax
        read_own ebx, current
        xor     edi, edi                ; V's that other children made
again:  mov     [ebx + process.peer], esi
        lea     eax, [ebx + process.zombies]
        call    sem_p
        mov     dword [ebx + process.peer], NO_PEER
        take    [table_lock]
        mov     eax, esi
        call    process_at
        cmp     dword [eax + process.life], ZOMBIE
        je      ended
        drop    [table_lock]
        inc     edi
        jmp     again

ended:  mov     esi, [eax + process.status]
        call    reap
        drop    [table_lock]
repay:  dec     edi
        js      done
        lea     eax, [ebx + process.zombies]
        call    sem_v
        jmp     repay
done:   mov     eax, esi
        pop     edi
        pop     esi
        pop     ebx
        ret
endp

.endscope
