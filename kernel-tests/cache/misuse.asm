; Releasing or writing what is not a held buffer is a panic.

.include "../cases.asm"

;? run --entry case_garbage => assertion "panic: bdwrite: -1 is not a buffer"
case garbage
        mov     eax, -1
        call    bdwrite
endcase

;? run --entry case_inside => assertion "panic: bwrite: " "is not a buffer"
case inside
        get     getblk, 0
        add     eax, buf.data
        call    bwrite
endcase

;? run --entry case_twice => assertion "panic: brelse: the buffer is not held"
case twice
        get     getblk, 0
        mov     ebx, eax
        call    brelse
        mov     eax, ebx
        call    brelse
endcase

;? run --entry case_given_away => assertion "panic: brelse: the buffer is not held"
case given_away
        get     getblk, 0
        mov     ebx, eax
        call    bawrite
        mov     eax, ebx
        call    brelse
endcase
