; Petri nets, built from Delta (Tarkov, 3.12). A place is a semaphore, and its value is its tokens.
;
;       place raw, 3
;       place done
;       transition work
;               FROM    raw, idle
;               TO      done, idle
;       end_transition
;
; `call work` sleeps until every input place has a token, and then fires: in one step it takes a
; token from each of those and gives one to each output place. FROM and TO are terms of Delta, so
; they mix with any other: ZERO makes an inhibitor arc.

.include "delta.asm"

.scope kernel
.export place, transition, end_transition, FROM, TO

.macro place name, tokens=0, copies=1
.if (tokens) < 0
.error "a place cannot start with fewer than 0 tokens"
.endif
        delta_semaphore name, tokens, copies
.endm

.macro transition name
proc name
        DELTA
.endm

.macro end_transition
        OD
        ret
endp
.endm

.macro FROM places...
        do_each input_arc, places
.endm

.macro TO places...
        do_each output_arc, places
.endm

operation input_arc, above_zero_test, token_take
operation output_arc, 0, token_give

proc token_take
        require [eax + dsem.kind] == offset counting_kind, "FROM needs a place"
        dec     dword [eax + dsem.value]
        ret
endp

proc token_give
        require [eax + dsem.kind] == offset counting_kind, "TO needs a place"
        inc     dword [eax + dsem.value]
        ret
endp

.endscope
