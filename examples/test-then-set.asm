; Testing a lock and then setting it lets two CPUs in.
;
; Between one CPU's test and its set, another can make the same test and get the same answer. The
; mend is to do both in one atomic step.
;
; Source: Bach, fig. 12.5; Tarkov, 3.8 (`lock w` and `unlock w`).
;
;? explore => exclusion
;       both read 0 before either writes 1
;? explore -D FIX => ok
;       `lock bts` leaves no gap

.equ FIX, 0
.cpus 2

.sync
busy:   .dd 0

proc _start
        probe   want, busy
.if FIX
again:  lock bts dword [busy], 0
        jc      again
.else
again:  cmp     dword [busy], 0
        jne     again
        mov     dword [busy], 1
.endif
        probe   acquire, busy
        ; the critical section
        probe   release, busy
        mov     dword [busy], 0
        ret
endp
