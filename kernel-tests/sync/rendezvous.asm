; Ada's rendezvous and select.

.include "../cases.asm"
.include "../../kernel/sync/select.asm"

task server, run_argument
entry a, server
entry b, server

proc run_argument
        jmp     eax
endp

proc call_a
        CALL_ENTRY a, eax
        ret
endp

proc call_b
        CALL_ENTRY b, eax
        ret
endp

proc doubler
        ACCEPT  a
        add     eax, eax
        print   "body "
        END_ACCEPT a, eax
        ret
endp

proc in_order
.irp which, b, a, a, a
        ACCEPT  which
        print   eax
        END_ACCEPT which
.endr
        ret
endp

proc nesting
        ACCEPT  a
        mov     ebx, eax
        ACCEPT  b
        END_ACCEPT a, eax
        END_ACCEPT b, ebx
        ret
endp

proc dies_inside
        ACCEPT  a
        settle
        ret
endp

proc report_a
        CALL_ENTRY a
        print   eax, " "
        ret
endp

; Accepts once. ebx has a bit for each open entry.
.macro select_once otherwise=0
        SELECT
        test    ebx, 1
        WHEN    nz, a, on_a
        test    ebx, 2
        WHEN    nz, b, on_b
        END_SELECT otherwise
on_a:   print   "a", eax, " "
        END_ACCEPT a
        jmp     done
on_b:   print   "b", eax, " "
        END_ACCEPT b
done:
.endm

proc only_b
        mov     ebx, 2
        select_once
        ret
endp

proc either
        mov     ebx, 3
        select_once
        ret
endp

proc polling
        mov     ebx, 2
        select_once none
        ret
none:   print   "else "
        xor     ebx, ebx
        select_once closed
        ret
closed: print   "closed"
        ret
endp

proc all_closed
        xor     ebx, ebx
        select_once
        ret
endp

proc unbalanced
        END_ACCEPT a
        ret
endp

proc accepts_twice
        ACCEPT  a
        ACCEPT  a
        ret
endp

; The caller waits for the body, and gets its result.
;? run --entry case_both_ways --cpus 1 --check races,order => ok "[body 0 42]"
;? run --entry case_both_ways --cpus 3 --model tso --check races,order => ok "[body 0 42]"
case both_ways
        START   server, doubler
        CALL_ENTRY a, 21
        print   eax, " ", edx
endcase

; Each entry's callers are served in order, even those from before the start.
;? run --entry case_fifo --cpus 1 --check races,order => ok "[9123]"
;? run --entry case_fifo --cpus 3 --model tso --check races,order => ok "[9123]"
case fifo
.irp n, 1, 2, 3
        fork    call_a, n
        settle
.endr
        fork    call_b, 9
        START   server, in_order
endcase

; Accepts nest.
;? run --entry case_nested --cpus 1 --check races,order => ok "[5]"
;? run --entry case_nested --cpus 3 --model tso --check races,order => ok "[5]"
case nested
        START   server, nesting
        fork    call_b, 5
        CALL_ENTRY a, 6
        print   edx
endcase

; A task's exit fails its callers, present and future, until it is started again.
;? run --entry case_dies --cpus 1 --check races,order => ok "[-1 -1 -1 body 0 ]"
;? run --entry case_dies --cpus 3 --model tso --check races,order => ok "[-1 -1 -1 body 0 ]"
case dies
        START   server, dies_inside
        fork    report_a
        fork    report_a
        call    wait_all
        call    report_a
        START   server, doubler
        call    report_a
endcase

; Select passes over a closed entry.
;? run --entry case_guarded --cpus 1 --check races,order => ok "[b2 ]"
;? run --entry case_guarded --cpus 3 --model tso --check races,order => ok "[b2 ]"
case guarded
        START   server, only_b
        fork    call_a, 1
        settle
        CALL_ENTRY b, 2
endcase

; Select takes else when no open entry has a caller.
;? run --entry case_polling --cpus 1 --check races,order => ok "[else closed]"
;? run --entry case_polling --cpus 3 --model tso --check races,order => ok "[else closed]"
case polling
        fork    call_a, 1
        settle
        START   server, polling
endcase

; A hang names both entries and the task.
;? run --entry case_wrong_entry => deadlock "process 1 (main) sleeps" "on 'b'" "process 2 (" "on 'a'"
case wrong_entry
        START   server, doubler
        CALL_ENTRY b
endcase

; Each misuse must panic, and say what is wrong.

;? run --entry case_closed --cpus 1 => assertion "panic: entry_select: every entry is closed, and there is no else"
case closed
        START   server, all_closed
endcase

;? run --entry case_stranger --cpus 1 => assertion "panic: entry_accept: process 1 is not the task that has this entry"
case stranger
        ACCEPT  a
endcase

;? run --entry case_selector --cpus 1 => assertion "panic: select_ready: process 1 is not the task that has this entry"
case selector
        call    either
endcase

;? run --entry case_own --cpus 1 => assertion "panic: entry_call: a task cannot call its own entry"
case own
        START   server, call_a
endcase

;? run --entry case_unbalanced --cpus 1 => assertion "panic: entry_finish: no call of this entry has been accepted"
case unbalanced
        START   server, unbalanced
endcase

;? run --entry case_twice --cpus 1 => assertion "panic: entry_waiting: the entry's last rendezvous has had no END_ACCEPT"
case twice
        START   server, accepts_twice
        CALL_ENTRY a
endcase

;? run --entry case_restart --cpus 1 => assertion "panic: task_start: the task is already running"
case restart
        START   server, doubler
        START   server, doubler
endcase

; With the table of processes full a task does not start, and so may be started again.
;? run --entry case_full --cpus 1 -D NPROC=2 => ok
case full
        fork    getpid
.rept 2
        START   server, doubler
        assert  eax == -1
.endr
endcase

; The caller goes on at END_ACCEPT, and need not wait for the task to exit.
;? run --entry case_released --cpus 1 => ok "[body caller task]"
case released
        START   server, lingerer
        CALL_ENTRY a, 1
        print   "caller "
endcase

proc lingerer
        call    doubler
        settle
        print   "task"
        ret
endp
