; Macros out of place are errors of assembly.
;
;? run => error "belong between SELECT" "at least one WHEN" "has no OD" "at least one term"

.include "../../kernel/sync/all.asm"

task server, main
entry ask, server

proc main
        ALWAYS  ask, main
        SELECT
        END_SELECT
        DELTA
        DELTA
        OD
endp
