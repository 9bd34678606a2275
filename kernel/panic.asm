; Panics. A broken contract ends the run at once, with the name of the routine that noticed:
;
;       panic: spin_unlock: this CPU does not hold the lock
;
; Both macros are one `assert`, so they take no lock, need no stack and leave the flags alone.
; The message is any list that `print` takes.

.scope kernel
.export panic, require

.macro require relation, message...
        assert  relation, "panic: ", __PROC__, ": ", message
.endm

.macro panic message...
        require 0 == 1, message
.endm

.endscope
