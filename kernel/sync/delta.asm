; The Delta primitive (Tarkov, 3.12): wait until a predicate on several semaphores holds, then act
; on several, all in one indivisible step.
;
;       DELTA                           ; when
;       POSITIVE left, right            ;       left > 0 & right > 0
;       ZERO     alarm                  ;       & alarm = 0
;       DO_ADD   left, -1               ; do    left := left - 1;
;       DO_ADD   right, -1              ;       right := right - 1
;       OD                              ; od
;
; Each line adds terms, and a term is an operation on a semaphore: a test, an action, or both. When
; every test passes, the actions are done in order. `OD label` does not sleep: it goes to the label
; if a test fails, and so a handler may use it. A term outside DELTA ... OD is a Delta of its own.
;
; Whoever changes a semaphore also carries out, oldest first, each sleeping Delta that now can go.
; So no state that a sleeper waits for is missed, however brief, and no newcomer gets there first.
;
; The terms are gathered on the stack, so no operand may use esp, even in a term that stands alone.

.include "common.asm"

.scope kernel
.export dsem, delta_semaphore, DELTA, OD, POSITIVE, ZERO, NEGATIVE, DO_ADD, DO_SET, DO, operation, term

; A semaphore's kind is the set of operations that it allows; 0 for one that it does not.
.struct dsem
value:          .dd 0
kind:           .dd 0
.ends
.equ dsem.SEMAPHORE, 1

; No kind lies below this. An ordinary semaphore has a small number in that place, and is refused.
.equ FIRST_ADDRESS, 0x1000

.struct dsem_kind
add:            .dd 0
set:            .dd 0
insert:         .dd 0
remove:         .dd 0
allocate:       .dd 0
element_size:   .dd 0
.ends

; Both routines get (eax = semaphore, edx = term, ecx = the pid whose Delta it is). They run under
; delta_lock, perhaps in another process, and must not sleep.
.struct operation
test:           .dd 0                   ; -> eax = 1 if the term can go, else 0. Changes nothing
action:         .dd 0
.ends

.struct term
operation:      .dd 0
semaphore:      .dd 0
x:              .dd 0                   ; operands
y:              .dd 0
z:              .dd 0
lowered:        .dd 0                   ; 1 if its action lowered the value
.ends

; A caller's errand. The stack grows down, so the first term lies highest.
.struct delta
first:          .dd 0
last:           .dd 0
pid:            .dd 0
.ends

spinlock delta_lock                     ; covers every Delta semaphore, since any may meet any other
delta_sleepers: .instance waitq

; Declares a counting semaphore for Delta, or `copies` of them, dsem.size bytes apart.
.macro delta_semaphore name, initial=0, copies=1
name:   .type   dsem
.rept copies
        .dd     initial, counting_kind
.endr
.endm

; Declares an operation. Either routine may be 0.
.macro operation name, test_routine=0, action_routine=0
name:   .type   operation
        .dd     test_routine, action_routine
.endm

.set TERMS, -1                          ; in the DELTA being assembled; -1 outside one

.macro DELTA
.if TERMS >= 0
.error "the DELTA before this one has no OD"
.endif
.set TERMS, 0
.endm

.macro OD otherwise
.if TERMS < 1
.error "OD needs a DELTA, and at least one term"
.endif
        lea     eax, [esp + (TERMS - 1) * term.size]
        mov     edx, esp
.ifb otherwise
        call    delta_run
        add     esp, TERMS * term.size
.else
        call    delta_try
        add     esp, TERMS * term.size
        test    eax, eax
        jz      otherwise
.endif
.set TERMS, -1
.endm

; A term with any operation, such as a program's own. x and y are values, and z is a place.
.macro DO what, place, x=0, y=0, z=[0]
        push_operands place, x, y, z
        push    offset what
        count_term
.endm

; A term with the operation that the semaphore's kind has in `slot`.
.macro do_by_kind slot, name, place, x=0, y=0, z=[0]
        push_operands place, x, y, z
        mov     r11d, [r11d + dsem.kind]
        assert  [r11d + slot] != 0, "panic: \name: this kind of semaphore has no such operation"
        push    dword [r11d + slot]
        count_term
.endm

.macro push_operands place, x, y, z
        push    0
        lea     r11d, z
        push    r11d
        push    y
        push    x
        lea     r11d, place
        assert  [r11d + dsem.kind] >= FIRST_ADDRESS, "panic: DELTA: this is not a Delta semaphore"
        push    r11d
.endm

.macro count_term
.if TERMS >= 0
.set TERMS, TERMS + 1
.else
.set TERMS, 1
        OD
.endif
.endm

; The same term for each semaphore of a list.
.macro do_each what, places...
.if TERMS < 0
        DELTA
        do_each what, places
        OD
.else
.irp place, places
        DO      what, place
.endr
.endif
.endm

.macro POSITIVE places...
        do_each above_zero, places
.endm

.macro ZERO places...
        do_each at_zero, places
.endm

.macro NEGATIVE places...
        do_each below_zero, places
.endm

.macro DO_ADD place, amount
        do_by_kind dsem_kind.add, DO_ADD, place, amount
.endm

.macro DO_SET place, value
        do_by_kind dsem_kind.set, DO_SET, place, value
.endm

; The operations on counting semaphores.

.macro sign_test name, relation
operation name, \name\()_test
proc \name\()_test
        cmp     dword [eax + dsem.value], 0
        mov     eax, 0
        set\relation al
        ret
endp
.endm

sign_test above_zero, g
sign_test at_zero, e
sign_test below_zero, l

counting_kind:  .type dsem_kind
        .dd     adding, setting, 0, 0, 0, 0
operation adding, 0, add_action
operation setting, 0, set_action

proc add_action
        mov     edx, [edx + term.x]
        add     [eax + dsem.value], edx
        ret
endp

proc set_action
        mov     edx, [edx + term.x]
        mov     [eax + dsem.value], edx
        ret
endp

.endscope

.include "delta-run.asm"
