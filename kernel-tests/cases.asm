; Several small tests in one file. Each stands between `case NAME` and `endcase`, and
; `--entry case_NAME` makes it the body of main. Main then waits for all its children.
;
; Main prints [ before the case and ] after it, so a line that expects "[12]" allows nothing but 12.

.include "harness.asm"

.sync
chosen_case: .dd 0

.macro case name
proc case_\name
        test    eax, eax
        jnz     _start                  ; CPU 0 makes the choice
        mov     dword [chosen_case], offset body
        jmp     _start
body:   nop                             ; or the label would go to the data of a macro that follows
.endm

.macro endcase
        ret
endp
.endm

proc main
        assert  [chosen_case] != 0, "choose a case, with --entry case_NAME"
        print   "["
        call    [chosen_case]
        call    wait_all
        print   "]"
        ret
endp
