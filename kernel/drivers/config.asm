; The machine's devices: which driver serves each, what keeps its callers apart, and its interrupts.

.scope kernel
.export DEV_DISK, DEV_TERMINAL, DEV_CLOCK, DEV_SPARE

.equ DEV_DISK,          0               ; + the disk's number
.equ DEV_TERMINAL,      DISK_COUNT      ; + the terminal's number
.equ DEV_CLOCK,         DEV_TERMINAL + TERM_COUNT
.equ DEV_SPARE,         8               ; from here up, numbers are for programs to install
.equ CLOCK_CPU,         0

; A gate for each disk, so that they work side by side.
.macro configure_disk number, name, its_gate, its_queue, its_irq
        driver_gate its_gate
its_queue: .instance disk
        device  name, disk_driver, its_gate, DISKS + number * DISK_SIZE, its_queue
        device_irq its_irq, name, disk_interrupt
.endm

configure_disk 0, disk0, disk0_gate, disk0_queue, disk0_irq
configure_disk 1, disk1, disk1_gate, disk1_queue, disk1_irq
configure_disk 2, disk2, disk2_gate, disk2_queue, disk2_irq
configure_disk 3, disk3, disk3_gate, disk3_queue, disk3_irq

; One gate for all the terminals.
driver_gate terminal_gate

.macro configure_terminal number, name, its_tty, its_input, its_output
its_tty: .instance tty
        device  name, terminal_driver, terminal_gate, TERMINALS + number * TERM_SIZE, its_tty
        device_irq its_input, name, terminal_input_interrupt
        device_irq its_output, name, terminal_output_interrupt
.endm

configure_terminal 0, terminal0, tty0, terminal0_input, terminal0_output
configure_terminal 1, terminal1, tty1, terminal1_input, terminal1_output

; With no preemption, one process that kept the clock's CPU would hold up every sleeper.
.if PREEMPT
bound_device clock, clock_driver, CLOCK_CPU
.else
driver_gate clock_gate
device clock, clock_driver, clock_gate
.endif
device_irq clock_irq, clock, clock_interrupt

devices:
        .dd     disk0, disk1, disk2, disk3, terminal0, terminal1, clock
        .space  4 * (MAX_DEVICES - DEV_CLOCK - 1)

; A `handler` for each vector from FIRST_IRQ on. irq_attach may change an entry while other CPUs
; run, and they read it with no lock: the device's next interrupt is what orders the two.
handlers: .type handler
        .dd     timer_interrupt, 0
        .dd     request_reschedule, 0
        .dd     device_interrupt, clock_irq
        .dd     0, 0
.irp each, disk0_irq, disk1_irq, disk2_irq, disk3_irq, terminal0_input, terminal1_input
        .dd     device_interrupt, each
.endr
        .dd     0, 0, 0, 0
        .dd     device_interrupt, terminal0_output
        .dd     device_interrupt, terminal1_output
        .dd     0, 0, 0, 0
.sync handlers, (VEC_SOFTWARE - FIRST_IRQ) * handler.size

proc set_device_vectors
.irp vector, VEC_ALARM, VEC_DISK, VEC_DISK + 1, VEC_DISK + 2, VEC_DISK + 3
        mov     dword [VECTORS + 4 * (vector)], offset interrupt_entry
.endr
.irp vector, VEC_TERM_INPUT, VEC_TERM_INPUT + 1, VEC_TERM_OUTPUT, VEC_TERM_OUTPUT + 1
        mov     dword [VECTORS + 4 * (vector)], offset interrupt_entry
.endr
.if PREEMPT
        mov     dword [ROUTES + 4 * VEC_ALARM], CLOCK_CPU
.endif
        ret
endp

.endscope
