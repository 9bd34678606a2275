; A small shell, in user mode: all that it does, it does by system calls.
;
;       smplab run examples/shell.asm
;       smplab run examples/shell.asm --disk disk.img
;
; Type `help`. Piped input works too, and its end is `quit`.

.include "kernel/kernel.asm"
.cpus 4

proc main
        mov     eax, shell
        call    spawn_user
        mov     ebx, eax
reap:   call    wait                    ; the shell's orphans come here too
        cmp     eax, ebx
        jne     reap
        mov     eax, edx
        ret
endp

.user

; Commands and workloads are both lists of these, ended by a 0.
.struct row
routine:        .dd 0
name:           .dd 0
usage:          .dd 0
purpose:        .dd 0
next:           .dd 0
.ends

.macro table_row its_routine, its_name, its_usage, its_purpose
        .dd     its_routine, text1, text2, text3, after
text1:  .asciz  its_name
text2:  .asciz  its_usage
text3:  .asciz  its_purpose
after:
.endm

commands:
table_row do_ps,    "ps",    "",                "list the processes"
table_row do_start, "start", "WORKLOAD [N]",    "start a workload, or N of them"
table_row do_kill,  "kill",  "PID",             "end a process"
table_row do_read,  "read",  "BLOCK",           "show a block of the first disk"
table_row do_write, "write", "BLOCK TEXT",      "put text in a block"
table_row do_stats, "stats", "",                "show the kernel's counters"
table_row do_sleep, "sleep", "TICKS",           "let the workloads run for a while"
table_row do_help,  "help",  "",                "show this"
table_row do_quit,  "quit",  "",                "power off; so does Ctrl-D"
        .dd     0

workloads:
table_row spinner,  "spin",  "",                "computes for ever"
table_row napper,   "nap",   "",                "sleeps, a few ticks at a time"
table_row locker,   "lock",  "",                "takes turns at a semaphore with the other `lock`s"
table_row reader,   "disk",  "",                "reads blocks at random, and changes none"
table_row crasher,  "crash", "",                "touches the kernel's memory, and is killed for it"
        .dd     0

.equ INPUT_ROOM, 256
.equ TURNSTILE,  0                      ; the semaphore of the `lock` workload

input:  .space INPUT_ROOM + 1
cursor: .dd 0                           ; how far `input` has been parsed
block:  .space BLOCK_SIZE
info:   .instance procinfo
totals: .instance counter

; ---- The loop ---------------------------------------------------------------------------------
; A command returns 0, or -1 if its operands are wrong.

proc shell
        syscall SYS_SEM_SET, TURNSTILE, 1
        syscall SYS_COUNTERS, offset totals
        printf  "smplab shell, CPUs: %d. Type 'help'.\n", [totals + counter.cpus]
prompt: call    report_zombies
        printf  "$ "
        call    read_line
        test    eax, eax
        jz      no_more
        js      too_long
        call    next_word
        cmp     byte [eax], 0
        je      prompt
        mov     esi, eax
        mov     edx, offset commands
        call    find_row
        test    eax, eax
        jz      unknown
        mov     ebx, eax
        call    [ebx + row.routine]
        test    eax, eax
        jz      prompt
        printf  "usage: %s %s\n", [ebx + row.name], [ebx + row.usage]
        jmp     prompt
unknown:
        printf  "%s: no such command. Type 'help'.\n", esi
        jmp     prompt
too_long:
        printf  "that line is too long: the most is %d bytes\n", INPUT_ROOM - 1
        jmp     prompt
no_more:
        printf  "\n"
        jmp     do_quit
endp

; Waits for each child that has ended by itself.
proc report_zombies
        push    ebx
        push    esi
        syscall SYS_GETPID
        mov     esi, eax
again:  mov     ebx, NPROC
next:   syscall SYS_PROCESS, ebx, offset info
        test    eax, eax
        js      skip
        cmp     [info + procinfo.parent], esi
        jne     skip
        cmp     dword [info + procinfo.state], PROCESS_ZOMBIE
        jne     skip
        call    report_child
        jmp     again
skip:   dec     ebx
        jnz     next
        pop     esi
        pop     ebx
        ret
endp

; report_child() -> eax = the pid of a child that has ended
proc report_child
        syscall SYS_WAIT
        push    eax
        sub     edx, EXIT_SIGNALLED     ; no workload ends in any other way
        printf  "[%d] ended by signal %d\n", eax, edx
        pop     eax
        ret
endp

; ---- Commands ---------------------------------------------------------------------------------

proc do_help
        mov     eax, offset commands
        call    list_rows
        printf  "workloads:\n"
        mov     eax, offset workloads
        jmp     list_rows
endp

; list_rows(eax = table) -> eax = 0
proc list_rows
        push    ebx
        mov     ebx, eax
next:   printf  "  %6s%14s%s\n", [ebx + row.name], [ebx + row.usage], [ebx + row.purpose]
        mov     ebx, [ebx + row.next]
        mov     eax, [ebx + row.routine]
        test    eax, eax
        jnz     next
        pop     ebx
        ret
endp

proc do_quit
        syscall SYS_EXIT, 0
endp

proc do_ps
        push    ebx
        printf  " PID PARENT  STATE    MODE    NAME\n"
        mov     ebx, 1
next:   syscall SYS_PROCESS, ebx, offset info
        test    eax, eax
        js      skip
        mov     eax, [info + procinfo.entry]
        call    name_of
        mov     edx, [info + procinfo.state]
        mov     edx, [states + edx*4 - PROCESS_READY * 4]
        mov     ecx, [info + procinfo.user]
        printf  "%4d %6d  %9s%8s%s\n", ebx, [info + procinfo.parent], edx, [modes + ecx*4], eax
skip:   inc     ebx
        cmp     ebx, NPROC
        jbe     next
        xor     eax, eax
        pop     ebx
        ret

states:         .dd ready, running, asleep, zombie
modes:          .dd kernel_mode, user_mode
ready:          .asciz "ready"
running:        .asciz "running"
asleep:         .asciz "asleep"
zombie:         .asciz "zombie"
kernel_mode:    .asciz "kernel"
user_mode:      .asciz "user"
endp

; name_of(eax = a process's entry) -> eax = its name
proc name_of
        mov     edx, offset workloads
next:   cmp     [edx + row.routine], eax
        je      found
        mov     edx, [edx + row.next]
        cmp     dword [edx + row.routine], 0
        jne     next
        cmp     eax, shell
        mov     eax, offset is_main
        jne     done
        mov     eax, offset is_shell
done:   ret
found:  mov     eax, [edx + row.name]
        ret
is_main:        .asciz "main"
is_shell:       .asciz "shell"
endp

proc do_start
        push    ebx
        push    esi
        call    next_word
        mov     edx, offset workloads
        call    find_row
        test    eax, eax
        jz      unknown
        mov     ebx, eax
        mov     esi, 1
        call    skip_blanks
        cmp     byte [eax], 0
        je      next
        call    last_number
        mov     esi, eax
        test    eax, eax
        js      done
next:   dec     esi
        js      started
        syscall SYS_SPAWN, [ebx + row.routine], 0
        test    eax, eax
        js      full
        printf  "[%d] %s\n", eax, [ebx + row.name]
        jmp     next
unknown:
        printf  "start which workload?\n"
        mov     eax, offset workloads
        call    list_rows
        jmp     started
full:   printf  "the process table is full\n"
started:
        xor     eax, eax
done:   pop     esi
        pop     ebx
        ret
endp

proc do_kill
        push    ebx
        call    last_number
        mov     ebx, eax
        test    eax, eax
        js      done
        syscall SYS_GETPID
        cmp     eax, ebx
        je      myself
        syscall SYS_KILL, ebx, SIGTERM
        test    eax, eax
        js      refused
reap:   call    report_child
        cmp     eax, ebx
        jne     reap
        jmp     told
myself: printf  "%d is this shell: use 'quit'\n", ebx
        jmp     told
refused:
        printf  "there is no user process %d\n", ebx
told:   xor     eax, eax
done:   pop     ebx
        ret
endp

proc do_sleep
        call    last_number
        test    eax, eax
        js      done
        syscall SYS_SLEEP
done:   ret
endp

proc do_read
        push    ebx
        call    last_number
        mov     ebx, eax
        test    eax, eax
        js      done
        syscall SYS_READ_BLOCK, DEV_DISK, ebx, offset block
        test    eax, eax
        js      failed
        printf  "block %d: ", ebx
        call    show_block
        jmp     told
failed: printf  "cannot read block %d: it is past the end, or bad\n", ebx
told:   xor     eax, eax
done:   pop     ebx
        ret
endp

; Shows `block` up to its last byte that is not 0, with a dot for each that is not printable ASCII.
proc show_block
        mov     ecx, BLOCK_SIZE
trim:   cmp     byte [block + ecx - 1], 0
        jne     measured
        dec     ecx
        jnz     trim
        printf  "(all zeros)\n"
        ret
measured:
        mov     edx, ecx
clean:  movzx   eax, byte [block + edx - 1]
        sub     eax, ' '
        cmp     eax, '~' - ' '
        jbe     plain
        mov     byte [block + edx - 1], '.'
plain:  dec     edx
        jnz     clean
        syscall SYS_WRITE, DEV_TERMINAL, offset block
        printf  "\n"
        ret
endp

proc do_write
        push    ebx
        call    next_number
        mov     ebx, eax
        test    eax, eax
        js      done
        call    skip_blanks
        mov     edx, eax
        mov     eax, -1
        cmp     byte [edx], 0
        je      done
        xor     ecx, ecx
copy:   mov     al, byte [edx]
        mov     byte [block + ecx], al
        test    al, al
        jz      pad                     ; stay on the text's last 0, and fill the block with it
        inc     edx
pad:    inc     ecx
        cmp     ecx, BLOCK_SIZE
        jb      copy
        syscall SYS_WRITE_BLOCK, DEV_DISK, ebx, offset block
        test    eax, eax
        jz      done
        printf  "cannot write block %d: it is past the end, or bad\n", ebx
        xor     eax, eax
done:   pop     ebx
        ret
endp

.macro show_counter title, field
        printf  "%20s%10u\n", offset caption, [totals + field]
caption: .asciz title
.endm

proc do_stats
        syscall SYS_COUNTERS, offset totals
        show_counter "time",              counter.time
        show_counter "idle time, all CPUs", counter.idle_time
        show_counter "switches",          counter.switches
        show_counter "preemptions",       counter.preemptions
        show_counter "system calls",      counter.syscalls
        show_counter "interrupts",        counter.interrupts
        show_counter "  of them queued",  counter.queued
        show_counter "lock contention",   counter.contended
        show_counter "cache hits",        counter.cache_hits
        show_counter "cache misses",      counter.cache_misses
        show_counter "disk reads",        counter.disk_reads
        show_counter "disk writes",       counter.disk_writes
        printf  "(each is modulo 2^32, so in a long run it starts again from 0)\n"
        xor     eax, eax
        ret
endp

; ---- Reading and parsing a line ---------------------------------------------------------------

; read_line() -> eax = 1; 0 at the end of input; -1 if the line was too long, and is skipped
proc read_line
        push    ebx
        push    esi
        mov     dword [cursor], offset input
        mov     esi, 1                  ; the answer
restart:
        xor     ebx, ebx                ; bytes so far
more:   lea     edx, [input + ebx]
        mov     ecx, INPUT_ROOM
        sub     ecx, ebx
        jz      overflow
        syscall SYS_READ, DEV_TERMINAL
        test    eax, eax
        jle     ended
        add     ebx, eax
        cmp     byte [input + ebx - 1], '\n'
        jne     more
        dec     ebx
        jmp     done
overflow:
        mov     esi, -1
        jmp     restart
ended:  test    ebx, ebx
        cmovz   esi, ebx
        jz      done
        printf  "\n"                    ; a last line with no newline
done:   mov     byte [input + ebx], 0
        mov     eax, esi
        pop     esi
        pop     ebx
        ret
endp

; skip_blanks() -> eax = the cursor, moved past any blanks
proc skip_blanks
        mov     eax, [cursor]
        dec     eax
next:   inc     eax
        cmp     byte [eax], ' '
        je      next
        cmp     byte [eax], '\t'
        je      next
        mov     [cursor], eax
        ret
endp

; next_word() -> eax = the word, now ended by a 0; empty at the end of the line
proc next_word
        call    skip_blanks
        lea     edx, [eax - 1]
next:   inc     edx
        cmp     byte [edx], ' '
        ja      next
        cmp     byte [edx], 0
        je      done
        mov     byte [edx], 0
        inc     edx
done:   mov     [cursor], edx
        ret
endp

; next_number() -> eax = its value, or -1 if the next word is not a number
proc next_number
        call    next_word
        mov     edx, eax
        xor     eax, eax
digit:  movzx   ecx, byte [edx]
        sub     ecx, '0'
        cmp     ecx, 9
        ja      bad
        imul    eax, 10
        jo      bad
        add     eax, ecx
        jo      bad
        inc     edx
        cmp     byte [edx], 0
        jne     digit
        ret
bad:    mov     eax, -1
        ret
endp

; last_number() -> as next_number, but also -1 if anything follows
proc last_number
        call    next_number
        push    eax
        call    skip_blanks
        cmp     byte [eax], 0
        pop     eax
        je      done
        mov     eax, -1
done:   ret
endp

; find_row(eax = name, edx = table) -> eax = its row, or 0
proc find_row
next:   mov     r8d, [edx + row.name]
        xor     ecx, ecx
letter: mov     r9b, byte [eax + ecx]
        cmp     r9b, byte [r8d + ecx]
        jne     differs
        inc     ecx
        test    r9b, r9b
        jnz     letter
        mov     eax, edx
        ret
differs:
        mov     edx, [edx + row.next]
        cmp     dword [edx + row.routine], 0
        jne     next
        xor     eax, eax
        ret
endp

; ---- Workloads --------------------------------------------------------------------------------

proc spinner
again:  mov     eax, 1000
        call    compute
        probe   progress
        jmp     again
endp

; compute(eax = rounds)
proc compute
again:  dec     eax
        jnz     again
        ret
endp

proc napper
again:  syscall SYS_SLEEP, 5
        probe   progress
        jmp     again
endp

; A signal could end it between P and V, with the semaphore taken for good. So it catches the
; signal, and looks for it when it holds nothing.
proc locker
        syscall SYS_CATCH, SIGTERM
again:  syscall SYS_SEM_P, TURNSTILE
        test    eax, eax
        js      leave
        mov     eax, 100
        call    compute
        syscall SYS_SEM_V, TURNSTILE
        probe   progress
        syscall SYS_SIGNAL
        test    eax, eax
        jz      again
leave:  syscall SYS_EXIT, EXIT_SIGNALLED + SIGTERM
endp

proc reader
        sub     esp, BLOCK_SIZE
        syscall SYS_GETPID
        mov     ebx, eax
again:  imul    ebx, 1664525            ; a linear congruential generator
        inc     ebx
        mov     edx, ebx
        shr     edx, 26                 ; one of 64 blocks
        mov     ecx, esp
        syscall SYS_READ_BLOCK, DEV_DISK
        probe   progress
        jmp     again
endp

proc crasher
        mov     dword [kernel.run_queue], 0
        ret
endp
