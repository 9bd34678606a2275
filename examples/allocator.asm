; A monitor for one resource: `if` is enough for Hoare, and Mesa needs `while`.
;
; A process that finds the resource busy waits, and takes it when signalled. Under Hoare's discipline
; it runs at once, so the resource is still free. Under Mesa's a newcomer can get in first.
;
; It runs on the kernel. With -D MODEL the same monitor runs on the bare machine, a CPU for each
; process, where the explorer can cover every schedule of any number of rounds.
;
; Source: Tarkov, 3.9.1.
;
;? explore -D MODEL => exclusion "'printer'"
;       under Mesa, a newcomer takes the resource between the signal and the waiter
;? explore -D MODEL -D FIX --check starvation => ok
;       under Hoare it is safe, and nobody starves
;? explore -D MODEL -D FIX=WHILE => ok
;       under Mesa, with the test made again after each wait
;? run --cpus 1 => exclusion "both hold 'printer'"
;       the same on the kernel
;? run -D FIX --check races,order => ok
;? run -D FIX=WHILE --check races,order => ok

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

monitor   allocator, FIX == 1 ? HOARE : MESA
condition is_free, allocator
busy:     .dd 0

procedure claim, allocator
again:  cmp     dword [busy], 0
        je      free
        WAIT    is_free
.if FIX == WHILE
        jmp     again
.endif
free:   mov     dword [busy], 1
        ret
endp

procedure give_back, allocator
        mov     dword [busy], 0
        SIGNAL  is_free
        ret
endp

printer: .dd 0                          ; the resource

proc use_printer
        probe   want, printer
        call    claim
        probe   acquire, printer
.if !MODEL
        call    yield                   ; printing takes a while
.endif
        probe   release, printer
        jmp     give_back
endp

.if MODEL

proc _start
again:  call    use_printer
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
.rept 10
        call    use_printer
.endr
        xor     eax, eax
        ret
endp

.endif
