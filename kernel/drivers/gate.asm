; Gates: the semaphore round a driver, and the interrupts that wait for it.
;
; A handler cannot sleep on the semaphore, and must not spin on it either, since the holder may be
; the very process that it interrupted. So every interrupt is queued at the gate, and whoever holds
; the semaphore runs the queue on its way out.
;
; The queue needs no lock: insque and remque are atomic.

.scope kernel
.export driver_gate, device_irq, dev_attach

.struct gate
turn:           .instance sem
first:          .dd 0                   ; the queue of `irq`s
last:           .dd 0
.ends

; One source of interrupts.
.struct irq
next:           .dd 0
prior:          .dd 0
queued:         .dd 0                   ; 1 from its arrival until its routine starts
source:         .dd 0                   ; the `dev`
routine:        .dd 0                   ; routine(eax = dev)
.ends

.macro driver_gate name
name:   .type   gate
        sem_data 1
        .sync                           ; gate_leave looks at the queue with a plain load
        .dd     name + gate.first, name + gate.first
.endm

.macro device_irq name, its_device, its_routine
name:   .type   irq
        .dd     0, 0, 0, its_device, its_routine
.endm

; dev_attach(eax = vector, edx = irq)
; Sends that interrupt through the switch, and to the device's CPU if it is bound to one.
proc dev_attach
        push    eax
        push    dword [edx + irq.source]
        mov     ecx, edx
        mov     edx, offset device_interrupt
        call    irq_attach
        pop     edx
        pop     eax
        mov     ecx, ROUTE_ANY
        cmp     dword [edx + dev.gate], 0
        cmove   ecx, [edx + dev.cpu]
        mov     [ROUTES + eax*4], ecx
        ret
endp

; device_interrupt(eax = irq)
; The handler of every device's vector.
proc device_interrupt
        mov     edx, [eax + irq.source]
        mov     ecx, [edx + dev.gate]
        test    ecx, ecx
        jz      run_irq                 ; bound: we are on its CPU, and its callers mask us out
        lock bts dword [eax + irq.queued], 0
        jc      done                    ; its routine has yet to run, and will see this event too
        insque  eax, [ecx + gate.last]  ; before trying the gate: see gate_leave
        push    ecx
        mov     eax, ecx
        call    sem_cp
        test    eax, eax
        pop     eax
        jnz     gate_leave
        tally   [counters + counter.queued]
done:   ret
endp

; run_irq(eax = irq)
proc run_irq
        mov     edx, [eax + irq.routine]
        mov     eax, [eax + irq.source]
        jmp     edx
endp

; gate_leave(eax = a gate that the caller holds)
; An interrupt may be queued after the last remque, and be refused before the V. Hence the second
; look, after the V. If the gate is taken again by then, the new holder will run it.
proc gate_leave
        push    ebx
        mov     ebx, eax
next:   remque  eax, [ebx + gate.first]
        jz      empty
        lock btr dword [eax + irq.queued], 0
        nest    ONE_HANDLER             ; it runs as a handler even when a process runs it
        call    run_irq
        cpuid   ecx
        unnest  ONE_HANDLER
        jmp     next

empty:  mov     eax, ebx
        call    sem_v
        lea     eax, [ebx + gate.first]
        cmp     [eax], eax
        je      done
        mov     eax, ebx
        call    sem_cp
        test    eax, eax
        jnz     next
done:   pop     ebx
        ret
endp

.endscope
