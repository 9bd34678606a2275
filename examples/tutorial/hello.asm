; Every CPU says hello.
;
; Each starts at _start with its id in eax and the number of CPUs in ebx.

proc _start
        print   "hello from CPU ", eax, " of ", ebx, "\n"
        halt
endp
