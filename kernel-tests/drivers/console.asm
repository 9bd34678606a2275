; kprintf.

.include "../cases.asm"

word:   .asciz "ab"

;? run --entry case_fields => ok "[0 -2147483648 4294967295 beef z% [  -7] [ab  ] %]"
case fields
        kprintf "%d %d %u %x %c%% [%4d] [%4s] %", 0, -2147483648, -1, 0xbeef, 'z', -7, offset word
endcase

; A field that is unknown, or has no value, is shown as written.
;? run --entry case_odd => ok "[%q %-3d 5 %s %4d]"
case odd
        kprintf "%q %-3d %d %s %4d", 5
endcase

; A text may be longer than the 128 bytes that are gathered at a time.
;? run --entry case_long => ok "[ab                                                                                                                                .]"
case long
        kprintf "%130s.", offset word
endcase

; Texts from two CPUs do not mix.
;? run --entry case_two --quantum 2 => ok "<the first of two texts>" "<the other of two texts>"
case two
        race    first, other
endcase

proc first
        kprintf "<the first of two texts>"
        ret
endp

proc other
        kprintf "<the other of two texts>"
        ret
endp
