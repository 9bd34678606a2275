; Two CPUs each add 1 to total. Can it end up as 1?
;
; `inc` takes two steps: it reads, and then it writes.
; Step CPU 0, then CPU 1, then each of them again.
; Or let Explore find that order for you.
;
; To mend it, write `lock inc`.

.cpus 2
.expect [total] == 2

total:  .dd 0

proc _start
        inc     dword [total]
        halt
endp

;? explore => assertion "[total] = 1"
