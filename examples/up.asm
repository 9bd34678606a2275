; An `up` that wakes only at 0 or more leaves sleepers asleep.
;
; A negative value counts the sleepers. With one of them, `up` brings it to 0 and either rule wakes
; it. With two it comes to -1, and the book's rule wakes nobody. The right rule is to wake exactly
; one when the new value is 0 or less.
;
; Source: Bovet and Cesati, 1.6.5.3.
;
;? explore --cpus 2 => ok
;       two processes never show it
;? explore => deadlock
;       with three, `up` leaves the value at -1 and both sleepers asleep
;? explore -D FIX => ok

.include "asm/machine.asm"

.equ FIX, 0
.cpus 3

.struct process                         ; each CPU stands for one
next:   .dd 0
prior:  .dd 0
asleep: .dd 0
.ends

.sync
processes:      .instance process, MAX_CPUS

guard:          .dd 0                   ; the semaphore
value:          .dd 1
sleepers:       .dd sleepers, sleepers
section:        .dd 0                   ; a name for the probes

.macro take_guard
again:  lock bts dword [guard], 0
        jc      again
.endm

proc _start
        imul    ebx, eax, process.size
        add     ebx, offset processes
        probe   want, section
        call    down
        probe   acquire, section
        probe   release, section
        call    up
        ret
endp

proc down
        take_guard
        dec     dword [value]
        jns     go
        insque  ebx, [sleepers + process.prior]
        mov     dword [ebx + process.asleep], 1
go:     mov     dword [guard], 0
sleep:  cmp     dword [ebx + process.asleep], 0
        jne     sleep
        ret
endp

proc up
        take_guard
        inc     dword [value]
.if FIX
        jg      done
.else
        jl      done
.endif
        remque  eax, [sleepers]
        jz      done
        mov     dword [eax + process.asleep], 0
done:   mov     dword [guard], 0
        ret
endp
