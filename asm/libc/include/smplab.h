// The machine, for C: its probes, `choose`, the CPU's id, masking and the device registers.
// Each of these is one instruction. docs/instructions.md and docs/machine.md say what they do.
#pragma once

#include <__common.h>

// A probe takes an address or a number. The compiler moves no access to memory across one.
#define __PROBE0(kind) __asm__ __volatile__(__INSTRUCTION(62, kind, 0) : : : "memory")
#define __PROBE1(kind, x) __asm__ __volatile__(__INSTRUCTION(62, kind, 1) __OPERAND(0) : : "ri"((long)(x)) : "memory")
#define __PROBE2(kind, x, y) \
  __asm__ __volatile__(__INSTRUCTION(62, kind, 2) __OPERAND(0) __OPERAND(1) : : "ri"((long)(x)), "ri"((long)(y)) : "memory")

#define probe_want(lock) __PROBE1(0, lock)
#define probe_acquire(lock) __PROBE1(1, lock)
#define probe_release(lock) __PROBE1(2, lock)
#define probe_progress() __PROBE0(3)
#define probe_try(lock) __PROBE1(4, lock)
#define probe_cancel(lock) __PROBE1(5, lock)
#define probe_share(lock) __PROBE1(6, lock)
#define probe_unshare(lock) __PROBE1(7, lock)
#define probe_handoff(lock) __PROBE1(8, lock)
#define probe_adopt(lock) __PROBE1(9, lock)
#define probe_down(semaphore) __PROBE1(10, semaphore)
#define probe_up(semaphore) __PROBE1(11, semaphore)
#define probe_spawn(pid, entry) __PROBE2(12, pid, entry)
#define probe_switch(pid) __PROBE1(13, pid)
#define probe_idle() __PROBE0(14)
#define probe_block(channel) __PROBE1(15, channel)
#define probe_wake(pid) __PROBE1(16, pid)
#define probe_exit() __PROBE0(17)
#define probe_reap(pid) __PROBE1(18, pid)
#define probe_signal(place) __PROBE1(19, place)
#define probe_await(place) __PROBE1(20, place)
#define probe_sync(place, size) __PROBE2(21, place, size)
#define probe_renew(lock) __PROBE1(22, lock)
#define probe_glance(place, size) __PROBE2(23, place, size)
#define probe_join(place, cpu) __PROBE2(24, place, cpu)
#define probe_resume() __PROBE0(25)

// Any of 0 to n - 1. The explorer tries each.
__INLINE int choose(int n) {
  int value;
  __asm__ __volatile__(__INSTRUCTION(61, 0, 2) __OPERAND(0) __OPERAND(1) : "=r"(value) : "ri"(n));
  return value;
}

__INLINE int cpu_id(void) {
  int id;
  __asm__ __volatile__(__INSTRUCTION(55, 0, 1) __OPERAND(0) : "=r"(id));
  return id;
}

// Drops the run unless the condition holds.
#define smplab_assume(condition) \
  ((condition) ? (void)0 : __extension__({ __asm__ __volatile__(__INSTRUCTION(126, 0, 0) : : : "memory"); }))

#define interrupts_off() __asm__ __volatile__("cli" : : : "memory")
#define interrupts_on() __asm__ __volatile__(__INSTRUCTION(52, 0, 0) : : : "memory")
#define wait_for_interrupt() __asm__ __volatile__(__INSTRUCTION(56, 0, 0) : : : "memory")
#define cpu_pause() __asm__ __volatile__("pause" : : : "memory")
#define cpu_fence() __asm__ __volatile__("mfence" : : : "memory")
#define cpu_halt() __asm__ __volatile__(__INSTRUCTION(57, 0, 0) : : : "memory")
#define power_off(status) __asm__ __volatile__(__INSTRUCTION(58, 0, 1) __OPERAND(0) : : "ri"((int)(status)) : "memory")

// Masks interrupts and says whether they were on, for interrupts_restore.
__INLINE int interrupts_save(void) {
  int flags;
  __asm__ __volatile__("pushf{l|d}; pop{l} %0; cli" : "=r"(flags) : : "memory");
  return (flags & 0x200) != 0;
}

#define interrupts_restore(were_on) do { if (were_on) interrupts_on(); } while (0)

// A device register, to read or to assign: REGISTER(CPU_TIMER) = 100.
#define REGISTER(address) (*(volatile int *)(address))

// The names of asm/machine.asm.
#define MAX_CPUS 64

#define FLAG_CARRY 0x1
#define FLAG_PARITY 0x4
#define FLAG_ZERO 0x40
#define FLAG_SIGN 0x80
#define FLAG_INTERRUPTS 0x200
#define FLAG_DIRECTION 0x400
#define FLAG_OVERFLOW 0x800
#define FLAG_USER 0x1000

#define FRAME_PC 0
#define FRAME_FLAGS 4
#define FRAME_ESP 8
#define FRAME_SIZE 12
#define FRAME_VECTOR 6

#define VEC_DIVIDE 0
#define VEC_EXECUTE 1
#define VEC_MEMORY 2
#define VEC_ALIGNMENT 3
#define VEC_PRIVILEGE 4
#define VEC_STACK 5
#define VEC_DEVICE 6
#define FAULT_COUNT 7
#define VEC_TIMER 16
#define VEC_IPI 17
#define VEC_ALARM 18
#define VEC_DISK 20
#define VEC_TERM_INPUT 24
#define VEC_TERM_OUTPUT 28
#define VEC_SOFTWARE 32

#define VECTORS 0xffff0000u
#define VECTOR_USER_ONLY 1
#define ROUTES 0xffff0400u
#define ROUTE_ANY (-1)

#define CPU_COUNT 0xffff1000u
#define CPU_TIMER 0xffff1004u
#define CPU_IPI 0xffff1008u
#define CPU_PENDING 0xffff100cu
#define CPU_FAULT_ADDRESS 0xffff1010u
#define CPU_FAULT_STACK 0xffff1014u

#define CLOCK_TIME 0xffff2000u
#define CLOCK_ALARM 0xffff2004u
#define CONSOLE 0xffff2008u

#define TERMINALS 0xffff3000u
#define TERM_COUNT 2
#define TERM_SIZE 0x100
#define TERM_DATA 0
#define TERM_STATUS 4
#define TERM_CONTROL 8
#define TERM_ROOM 12
#define TERM_HAS_KEY 1
#define TERM_AT_END 2
#define TERM_INPUT_ON 1
#define TERM_OUTPUT_ON 2

#define DISKS 0xffff4000u
#define DISK_COUNT 4
#define DISK_SIZE 0x100
#define DISK_BLOCK 0
#define DISK_ADDRESS 4
#define DISK_COMMAND 8
#define DISK_STATUS 12
#define DISK_ACK 16
#define DISK_BLOCKS 20
#define DISK_READ 1
#define DISK_WRITE 2
#define DISK_BUSY 1
#define DISK_DONE 2
#define DISK_ERROR 4
#define BLOCK_SIZE 512
