; Every CPU says hello.
;
; Each starts at _start with its id in eax and the number of CPUs in ebx.

proc _start
        print   "hello from CPU ", eax, " of ", ebx, "\n"
        halt
endp

; What `smplab test` checks:
;? run --cpus 3 => ok "hello from CPU 2 of 3"
