; The machine's vectors, flags and device registers. docs/machine.md explains each.

.scope machine

.macro constant name, value
.equ name, value
.export name
.endm

constant MAX_CPUS,              64

; Bits of the flags word.
constant FLAG_CARRY,            0x1
constant FLAG_PARITY,           0x4
constant FLAG_ZERO,             0x40
constant FLAG_SIGN,             0x80
constant FLAG_INTERRUPTS,       0x200
constant FLAG_DIRECTION,        0x400
constant FLAG_OVERFLOW,         0x800
constant FLAG_USER,             0x1000

; What a handler finds on its stack.
constant FRAME_PC,              0
constant FRAME_FLAGS,           4
constant FRAME_ESP,             8
constant FRAME_SIZE,            12
constant FRAME_VECTOR,          6       ; a byte, inside the saved flags

; Vectors: faults, then interrupts, then those free for `int`.
constant VEC_DIVIDE,            0
constant VEC_EXECUTE,           1
constant VEC_MEMORY,            2
constant VEC_ALIGNMENT,         3
constant VEC_PRIVILEGE,         4
constant VEC_STACK,             5
constant VEC_DEVICE,            6
constant FAULT_COUNT,           7
constant VEC_TIMER,             16
constant VEC_IPI,               17
constant VEC_ALARM,             18
constant VEC_DISK,              20      ; + the disk's number
constant VEC_TERM_INPUT,        24      ; + the terminal's number
constant VEC_TERM_OUTPUT,       28      ; + the terminal's number
constant VEC_SOFTWARE,          32

constant VECTORS,               0xffff0000      ; + 4 * vector: the handler's address
constant VECTOR_USER_ONLY,      1               ; added to it: for user mode alone
constant ROUTES,                0xffff0400      ; + 4 * vector: the CPU that takes a device's interrupt
constant ROUTE_ANY,             -1

; Each CPU sees its own registers here.
constant CPU_COUNT,             0xffff1000
constant CPU_TIMER,             0xffff1004
constant CPU_IPI,               0xffff1008
constant CPU_PENDING,           0xffff100c
constant CPU_FAULT_ADDRESS,     0xffff1010
constant CPU_FAULT_STACK,       0xffff1014

constant CLOCK_TIME,            0xffff2000
constant CLOCK_ALARM,           0xffff2004
constant CONSOLE,               0xffff2008

constant TERMINALS,             0xffff3000      ; + TERM_SIZE * the terminal's number
constant TERM_COUNT,            2
constant TERM_SIZE,             0x100
constant TERM_DATA,             0
constant TERM_STATUS,           4
constant TERM_CONTROL,          8
constant TERM_ROOM,             12
constant TERM_HAS_KEY,          1       ; in TERM_STATUS
constant TERM_AT_END,           2
constant TERM_INPUT_ON,         1       ; in TERM_CONTROL
constant TERM_OUTPUT_ON,        2

constant DISKS,                 0xffff4000      ; + DISK_SIZE * the disk's number
constant DISK_COUNT,            4
constant DISK_SIZE,             0x100
constant DISK_BLOCK,            0
constant DISK_ADDRESS,          4
constant DISK_COMMAND,          8
constant DISK_STATUS,           12
constant DISK_ACK,              16
constant DISK_BLOCKS,           20
constant DISK_READ,             1       ; for DISK_COMMAND
constant DISK_WRITE,            2
constant DISK_BUSY,             1       ; in DISK_STATUS
constant DISK_DONE,             2
constant DISK_ERROR,            4
constant BLOCK_SIZE,            512

.endscope
