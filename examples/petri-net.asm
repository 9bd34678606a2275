; Two workers share a crane and a truck, as a Petri net.
;
; A transition fires when all its input places have tokens, and takes them in one step. If a worker
; gets its two machines by two transitions, the net can reach a marking in which nothing can fire.
; One transition with both as inputs cannot.
;
; Source: Tarkov, 3.12.
;
;? run => deadlock
;       one worker has the crane and the other the truck
;? run -D FIX --check races,order => ok
;       every crate is moved

.include "kernel/sync/petri.asm"
.include "kernel/sync/par.asm"

.equ FIX,       0
.equ CRATES,    20                      ; for each worker
.cpus 2

place crane, 1
place truck, 1
place waiting, 2 * CRATES
place moving
place moved

.expect [moved] == 2 * CRATES && [waiting] == 0 && [crane] == 1 && [truck] == 1

.if FIX

transition begin
        FROM    waiting, crane, truck
        TO      moving
end_transition

.else

place has_crane
place has_truck

.macro step name, from_a, from_b, to
transition name
        FROM    from_a, from_b
        TO      to
end_transition
.endm

step get_crane,  waiting,   crane, has_crane
step then_truck, has_crane, truck, moving
step get_truck,  waiting,   truck, has_truck
step then_crane, has_truck, crane, moving

.endif

transition finish
        FROM    moving
        TO      moved, crane, truck
end_transition

proc main
        PAR_FOR 2, worker
        print   [moved], " crates moved\n"
        ret
endp

proc worker                             ; eax = 0 or 1
        mov     esi, eax
        mov     ebx, CRATES
next:
.if FIX
        call    begin
.else
        test    esi, esi
        jnz     other
        call    get_crane
        call    then_truck
        jmp     work
other:  call    get_truck
        call    then_crane
.endif
work:   call    finish
        dec     ebx
        jnz     next
        xor     eax, eax
        ret
endp
