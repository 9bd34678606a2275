; The device switch (Bach, 12.3.3.3): the table through which every driver is entered.
;
; Drivers take no locks of their own. The switch lets one caller at a time in, process or interrupt,
; in one of three ways:
;
;       a gate for each device          the disks
;       one gate for a class of them    the terminals
;       no gate, but one CPU            the clock: callers move there and mask interrupts
;
; A driver that must wait calls dev_sleep, and sleeps in no other way.

.scope kernel
.export dev, driver, device, bound_device, dev_install, dev_read, dev_write, dev_control
.export dev_sleep, dev_sleep_interruptible, MAX_DEVICES

.equ MAX_DEVICES, 16

; A driver's entry points, or 0 for those it lacks. Each gets eax = the `dev`.
.struct entries
read:           .dd 0                   ; edx = bytes, ecx = count -> eax = how many, or -1
write:          .dd 0                   ; likewise
control:        .dd 0                   ; edx, ecx and the result are the driver's to define
start:          .dd 0                   ; edx = a `request`, to be queued -> eax = 0
.ends

.struct dev
entry_points:   .dd 0
gate:           .dd 0                   ; 0 if it is bound to a CPU
cpu:            .dd 0
registers:      .dd 0                   ; these two are for the driver's own use
state:          .dd 0
.ends

.macro driver name, reader=0, writer=0, controller=0, starter=0
name:   .type   entries
        .dd     reader, writer, controller, starter
.endm

.macro device name, its_driver, its_gate, its_registers=0, its_state=0
name:   .type   dev
        .dd     its_driver, its_gate, 0, its_registers, its_state
.endm

.macro bound_device name, its_driver, its_cpu, its_registers=0, its_state=0
name:   .type   dev
        .dd     its_driver, 0, its_cpu, its_registers, its_state
.endm

; dev_install(eax = device number, edx = dev)
; Call it before any process uses that number.
proc dev_install
        require eax >= 0, "there is no device number ", eax
        require eax < MAX_DEVICES, "there is no device number ", eax
        mov     ecx, [cpu_count]
        require [edx + dev.cpu] < ecx, "the device is bound to a CPU that this machine lacks"
        mov     [devices + eax*4], edx
        ret
endp

; dev_read(eax = device number, edx = bytes, ecx = count) -> eax = how many were read, or -1
proc dev_read
        may_sleep
        mov     r8d, entries.read
        jmp     dev_transfer
endp

; dev_write(eax = device number, edx = bytes, ecx = count) -> eax = how many were written, or -1
proc dev_write
        may_sleep
        mov     r8d, entries.write
        jmp     dev_transfer
endp

; dev_control(eax = device number, edx, ecx) -> eax = the driver's answer, or -1
proc dev_control
        may_sleep
        mov     r8d, entries.control
        jmp     dev_call
endp

; As dev_call, but refuses a negative count.
proc dev_transfer
        test    ecx, ecx
        jns     dev_call
        mov     eax, -1
        ret
endp

; dev_lookup(eax = device number, r8d = a field of `entries`) -> eax = dev, r8d = routine; ZF if none
; Changes no other register.
proc dev_lookup
        cmp     eax, MAX_DEVICES
        jae     none
        mov     eax, [devices + eax*4]
        test    eax, eax
        jz      none
        add     r8d, [eax + dev.entry_points]
        mov     r8d, [r8d]
        test    r8d, r8d
        ret
none:   xor     eax, eax
        ret
endp

; dev_call(eax = device number, edx, ecx, r8d = a field of `entries`) -> the driver's eax and edx
proc dev_call
        call    dev_lookup
        jz      missing
        push    ebx
        mov     ebx, eax
        push    r8d
        push    edx
        push    ecx
        call    dev_enter
        pop     ecx
        pop     edx
        pop     r8d
        mov     eax, ebx
        call    r8d
        push    eax
        push    edx
        mov     eax, ebx
        call    dev_leave
        pop     edx
        pop     eax
        pop     ebx
        ret
missing:
        mov     eax, -1
        ret
endp

; dev_enter(eax = dev)
proc dev_enter
        cmp     dword [eax + dev.gate], 0
        je      bound
        mov     eax, [eax + dev.gate]
        jmp     sem_p
bound:  push    dword [eax + dev.cpu]
        call    irq_mask
        pop     eax
        jmp     move_to_cpu
endp

; dev_leave(eax = dev)
; Never sleeps.
proc dev_leave
        mov     eax, [eax + dev.gate]
        test    eax, eax
        jnz     gate_leave
        jmp     irq_unmask
endp

; dev_sleep(eax = dev, edx = channel)
; Sleeps until wakeup(channel). The caller is out of the driver meanwhile, or the interrupt that it
; waits for could never get in. So, as with `sleep`, it must test its condition again.
proc dev_sleep
        may_sleep
        mov     ecx, ASLEEP
        jmp     sleep_outside
endp

; dev_sleep_interruptible(eax = dev, edx = channel) -> eax = 0, or -1 and edx = the signal
proc dev_sleep_interruptible
        may_sleep
        mov     ecx, INTERRUPTIBLE
        jmp     sleep_outside
endp

; sleep_outside(eax = dev, edx = channel, ecx = ASLEEP or INTERRUPTIBLE) -> as waitq_block
proc sleep_outside
        push    ebx
        mov     ebx, eax
        push    ecx
        mov     eax, edx
        call    sleep_prepare           ; before leaving, which may itself run the interrupt
        mov     eax, ebx
        call    dev_leave
        pop     eax
        call    sleep_commit
        push    eax
        push    edx
        mov     eax, ebx
        call    dev_enter
        pop     edx
        pop     eax
        pop     ebx
        ret
endp

.endscope
