; A lock from read-and-clear, whose test is printed the wrong way round.
;
; The word is 1 while the lock is free, and whoever reads that 1 has also removed it. The figure
; loops while it reads 1, so it throws the lock away and enters on reading 0, as everyone else can.
;
; Source: Bach, fig. 12.7.
;
;? explore => exclusion
;       both CPUs read 0 and enter
;? explore -D FIX => ok
;       loop while it reads 0
;? explore -D FIX --check starvation => starvation
;       the other CPU can always get the 1 first

.equ FIX, 0
.cpus 2

.sync
token:  .dd 1

proc _start
enter:  probe   want, token
again:  rdclr   eax, [token]
.if FIX
        jz      again
.else
        jnz     again
.endif
        probe   acquire, token
        probe   release, token
        mov     dword [token], 1

        choose  ecx, 2                  ; go round again, any number of times, or stop
        test    ecx, ecx
        jnz     enter
        ret
endp
