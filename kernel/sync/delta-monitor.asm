; A monitor built from Delta (Tarkov, 3.12): a semaphore that is 0 while someone is inside, else 1.
;
;       delta_monitor shelf
;       DELTA
;       POSITIVE loaves
;       DELTA_ENTER shelf               ; when loaves > 0 & shelf > 0 do shelf := 0 od
;       OD
;       ...
;       DELTA_LEAVE shelf               ; do shelf := 1 od
;
; It needs no conditions and no signals. A process says what it waits for as it enters, and nothing
; can come between that being true and the process being inside.

.include "delta.asm"

.scope kernel
.export delta_monitor, DELTA_ENTER, DELTA_LEAVE

.struct delta_monitor
head:   .instance dsem
inside: .dd 0                           ; a pid, or 0
.ends

monitor_kind: .instance dsem_kind       ; none of the usual operations

.macro delta_monitor name
name:   .type   delta_monitor
        .dd     1, monitor_kind, 0
.endm

.macro DELTA_ENTER place
        DO      entering, place
.endm

.macro DELTA_LEAVE place
        DO      leaving, place
.endm

operation entering, delta_enter_test, delta_enter
operation leaving, 0, delta_leave

proc delta_enter_test
        require [eax + dsem.kind] == offset monitor_kind, "this is not a delta_monitor"
        require [eax + delta_monitor.inside] != ecx, "process ", ecx, " is already inside the monitor"
        jmp     above_zero_test
endp

proc delta_enter
        mov     dword [eax + dsem.value], 0
        mov     [eax + delta_monitor.inside], ecx
        ret
endp

proc delta_leave
        require [eax + dsem.kind] == offset monitor_kind, "this is not a delta_monitor"
        require [eax + delta_monitor.inside] == ecx, "process ", ecx, " is not inside the monitor"
        mov     dword [eax + dsem.value], 1
        mov     dword [eax + delta_monitor.inside], 0
        ret
endp

.endscope
