; Monitors for models: programs on the bare machine, in which each CPU stands for a process and
; spinning stands for sleep. They have so few states that `explore` can finish.
;
; The macros are those of kernel/sync/monitor.asm, so a program includes one file or the other.
;
; A monitor is a queue, and the CPU at its head is inside. The two disciplines then differ in one
; thing: where SIGNAL puts the waiter. Hoare's puts it at the head, Mesa's at the tail.

.include "asm/machine.asm"

.scope models
.export HOARE, MESA, monitor, condition, procedure, ENTER, LEAVE, WAIT, SIGNAL, QUEUE

.equ HOARE,     0
.equ MESA,      1

.struct links
next:   .dd 0
prior:  .dd 0
.ends

.struct monitor
queue:          .instance links
discipline:     .dd HOARE
places:         .instance links, MAX_CPUS       ; each CPU's entry for the monitor's queue,
waits:          .instance links, MAX_CPUS       ; and its entry for a condition's
.ends

.struct condition
queue:          .instance links
monitor:        .dd 0
.ends

.macro monitor name, discipline=HOARE
        .sync   name, monitor.size
name:   .type   monitor
        .dd     name, name, discipline
        .instance links, 2 * MAX_CPUS
.endm

.macro condition name, owner
name:   .type   condition
        .dd     name, name, owner
.endm

; All that follows keeps the monitor in r10d and this CPU's place in r11d.
.macro find_place
        cpuid   r11d
        lea     r11d, [r10d + monitor.places + r11d*8]
.endm

.macro require_inside
        assert  [r10d + links.next] == r11d, "this CPU is not inside the monitor"
.endm

.macro reach_head
again:  cmp     [r10d + links.next], r11d
        je      inside
        pause
        jmp     again
inside: probe   acquire, r10d
.endm

; Stale links would make states differ for nothing.
.macro wipe entry
        mov     dword [entry + links.next], 0
        mov     dword [entry + links.prior], 0
.endm

.macro ENTER place
        lea     r10d, place
        find_place
        probe   want, r10d
        insque  r11d, [r10d + links.prior]
        reach_head
.endm

.macro LEAVE place
        lea     r10d, place
        find_place
        require_inside
        probe   release, r10d
        remque  r11d, r11d
        wipe    r11d
.endm

.macro WAIT place
        lea     eax, place
        mov     r10d, [eax + condition.monitor]
        find_place
        require_inside
        lea     edx, [r11d + monitor.waits - monitor.places]
        insque  edx, [eax + links.prior]
        probe   release, r10d
        remque  r11d, r11d
        reach_head
.endm

.macro SIGNAL place
        lea     eax, place
        mov     r10d, [eax + condition.monitor]
        find_place
        require_inside
        remque  edx, [eax + links.next]
        jz      done
        wipe    edx
        sub     edx, monitor.waits - monitor.places
        cmp     dword [r10d + monitor.discipline], HOARE
        je      give_way
        insque  edx, [r10d + links.prior]
        jmp     done
give_way:
        probe   release, r10d
        probe   want, r10d
        insque  edx, r10d               ; we are now second, and so ahead of every newcomer
        reach_head
done:
.endm

.macro QUEUE place
        lea     eax, place
        cmp     [eax + links.next], eax
.endm

.macro procedure name, place
proc name
        ENTER   place
        call    body
        LEAVE   place
        ret
body:
.endm

.endscope
