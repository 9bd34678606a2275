; Echo shares the terminal with the writers.

.include "../cases.asm"

line:   .space 64

; A key that is typed ahead is not taken, nor echoed, until someone reads.
;? run --entry case_ahead --cpus 1 --input 'key\n' => ok "[prompt]"
case ahead
look:   pause
        test    dword [TERMINALS + TERM_STATUS], TERM_HAS_KEY
        jz      look
        tprintf "prompt"
        settle
endcase

; A key that comes when the terminal is full waits for room.
;? run --entry case_full --cpus 1 --input 'several keys, one after another\n' => ok
;? explore --entry case_full --input 'ab\n' --strategy random --schedules 30 => ok|incomplete
case full
        fork    chatter
        mov     eax, DEV_TERMINAL
        mov     edx, offset line
        mov     ecx, 64
        call    dev_read
        assert  eax > 2
endcase

proc chatter
.rept 4
        tprintf "this is a good deal more than there is room for"
.endr
        ret
endp
