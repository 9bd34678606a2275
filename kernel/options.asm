; What a program may choose: with -D NAME=VALUE, or with an .equ before it includes the kernel.

.scope kernel
.export LOCK_XCHG, LOCK_RDCLR, LOCK_CAS, LOCK_DIJKSTRA

.equ LOCK_XCHG,         1
.equ LOCK_RDCLR,        2
.equ LOCK_CAS,          3
.equ LOCK_DIJKSTRA,     4

.default LOCK,          LOCK_XCHG       ; what spin locks are made of
.default PREEMPT,       1               ; 0: kernel code keeps its CPU until it sleeps or yields
.default NPROC,         128             ; processes, with main and the zombies
.default NBUF,          32              ; buffers in the cache
.default NHASH,         13              ; hash queues in the cache
.default NUSERSEM,      16              ; semaphores for user mode
.default TIME_SLICE,    5000            ; in units of the machine's time
.default CLOCK_TICK,    1000            ; likewise
.default KERNEL_STACK,  4096            ; bytes for each process
.default USER_STACK,    1024

.if LOCK < LOCK_XCHG || LOCK > LOCK_DIJKSTRA
.error "LOCK must be LOCK_XCHG, LOCK_RDCLR, LOCK_CAS or LOCK_DIJKSTRA"
.endif
.if NPROC < 1 || NBUF < 1 || NHASH < 1 || NUSERSEM < 1
.error "NPROC, NBUF, NHASH and NUSERSEM must each be at least 1"
.endif
.if TIME_SLICE < 1 || CLOCK_TICK < 1
.error "TIME_SLICE and CLOCK_TICK must each be at least 1"
.endif
.if KERNEL_STACK < 256 || USER_STACK < 16 || KERNEL_STACK % 4 != 0 || USER_STACK % 4 != 0
.error "KERNEL_STACK (at least 256) and USER_STACK (at least 16) must be multiples of 4"
.endif

.endscope
