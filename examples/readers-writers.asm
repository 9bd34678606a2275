; Hoare's readers and writers, which no simple change carries over to Mesa.
;
; A new reader waits behind a waiting writer, and a writer that finishes lets in the waiting readers,
; each of whom signals the next. So neither side starves. Under Mesa a newcomer can slip in after a
; signal. The usual mend, `while` for `if`, is worse: a signalled reader sees a writer queued and
; waits again, and nobody is left to signal either.
;
; It runs on the kernel. With -D MODEL the same monitor runs on the bare machine, a CPU for each
; process, where the explorer can cover every schedule of any number of rounds.
;
; Source: Tarkov, 3.9.2.
;
;? explore -D MODEL => exclusion "'database'"
;       under Mesa, a newcomer starts between a signal and its waiter
;? explore -D MODEL -D FIX=WHILE => deadlock
;       with three processes, a reader and a writer wait and the data is free
;? explore -D MODEL -D FIX=WHILE --cpus 2 => ok
;       two never show it
;? explore -D MODEL -D FIX --check starvation => ok
;       under Hoare it is safe, and nobody starves
;? run --cpus 1 => exclusion "'database'"
;       the same on the kernel
;? run -D FIX=WHILE => deadlock "'may_read'"
;? run -D FIX --check races,order => ok

.equ FIX,       0
.equ WHILE,     2
.equ MODEL,     0
.cpus 3

.if MODEL
.include "asm/models/monitor.asm"
.else
.include "kernel/sync/monitor.asm"
.include "kernel/sync/par.asm"
.endif

monitor   librarian, FIX == 1 ? HOARE : MESA
condition may_read, librarian
condition may_write, librarian
readers:  .dd 0
writing:  .dd 0

procedure start_read, librarian
again:  cmp     dword [writing], 0
        jne     hold
        QUEUE   may_write
        jz      go
hold:   WAIT    may_read
.if FIX == WHILE
        jmp     again
.endif
go:     inc     dword [readers]
        SIGNAL  may_read
        ret
endp

procedure end_read, librarian
        dec     dword [readers]
        jnz     done
        SIGNAL  may_write
done:   ret
endp

procedure start_write, librarian
again:  mov     eax, [readers]
        or      eax, [writing]
        jz      go
        WAIT    may_write
.if FIX == WHILE
        jmp     again
.endif
go:     mov     dword [writing], 1
        ret
endp

procedure end_write, librarian
        mov     dword [writing], 0
        QUEUE   may_read
        jz      writer
        SIGNAL  may_read
        ret
writer: SIGNAL  may_write
        ret
endp

database: .dd 0

.macro linger
.if !MODEL
        call    yield
.endif
.endm

proc read_or_write
        choose  eax, 2
        probe   want, database
        test    eax, eax
        jnz     write
        call    start_read
        probe   share, database
        linger
        probe   unshare, database
        jmp     end_read
write:  call    start_write
        probe   acquire, database
        linger
        probe   release, database
        jmp     end_write
endp

.if MODEL

proc _start
again:  call    read_or_write
        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
        jnz     again
        ret
endp

.else

proc main
        PAR_FOR 4, user
        ret
endp

proc user
.rept 20
        call    read_or_write
.endr
        xor     eax, eax
        ret
endp

.endif
