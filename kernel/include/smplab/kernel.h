// The kernel, for C. Include this and define `main`, which runs as process 1. docs/kernel.md says what each
// routine does, and docs/c.md what is different in C.
//
// The kernel takes arguments in eax, edx and ecx, so the whole program is compiled to do the same.
#pragma once

#ifndef __SMPLAB_KERNEL__
#error "<smplab/kernel.h> needs -mregparm=3 -D__SMPLAB_KERNEL__, which smplab gives when it compiles the file"
#endif

#include <smplab.h>

#define LOCK_XCHG 1
#define LOCK_RDCLR 2
#define LOCK_CAS 3
#define LOCK_DIJKSTRA 4
#ifndef __SMPLAB_LOCK__
#define __SMPLAB_LOCK__ LOCK_XCHG
#endif

#define __QUOTE(x) #x
#define __TEXT(x) __QUOTE(x)
__asm__(".globl __smplab_kernel; .weak __c_lock; .set __c_lock, " __TEXT(__SMPLAB_LOCK__));

// A routine that answers in eax and edx returns both as one number. The caller may give a place for edx.
__INLINE int __both(long long answer, int *second) {
  if (second) *second = (int)(answer >> 32);
  return (int)answer;
}
#define __PLACE(...) (__VA_ARGS__ + 0)

// Processes

// An entry may take an int, a pointer or nothing. What it returns is the status of its process.
int spawn(void (*entry)(void), long argument);
int spawn_user(void (*entry)(void), long argument);
#define spawn(entry, argument) spawn((void (*)(void))(entry), (long)(argument))
#define spawn_user(entry, argument) spawn_user((void (*)(void))(entry), (long)(argument))
void exit(int status) __attribute__((noreturn));
long long __wait(void) __asm__("wait");
#define wait(...) __both(__wait(), __PLACE(__VA_ARGS__))
void yield(void);
int getpid(void);
int sleep_ticks(int ticks);

// Locks, sleep and masking

#if __SMPLAB_LOCK__ == LOCK_DIJKSTRA
struct spin { int state, stage[MAX_CPUS], owner; };
#else
struct spin { int state, owner; };
#endif
struct waitq { void *first, *last; };
struct slock { int holder; struct spin guard; };

#define SPINLOCK {.state = __SMPLAB_LOCK__ == LOCK_RDCLR}
#define SLEEPLOCK {.guard = SPINLOCK}

void spin_init(struct spin *lock);
void spin_lock(struct spin *lock);
void spin_unlock(struct spin *lock);
void sleep(const volatile void *channel, struct spin *lock);
long long __sleep_interruptible(const volatile void *channel, struct spin *lock) __asm__("sleep_interruptible");
#define sleep_interruptible(channel, lock, ...) __both(__sleep_interruptible(channel, lock), __PLACE(__VA_ARGS__))
void wakeup(const volatile void *channel);
void sleeplock_acquire(struct slock *lock);
void sleeplock_release(struct slock *lock);
void irq_mask(void);
void irq_unmask(void);
void preempt_disable(void);
void preempt_enable(void);

// Semaphores

struct sem { int value; struct spin guard; struct waitq sleepers; };

#define SEMAPHORE(initial) {.value = (initial), .guard = SPINLOCK}

void sem_init(struct sem *semaphore, int value);
void sem_p(struct sem *semaphore);
void sem_v(struct sem *semaphore);
int sem_cp(struct sem *semaphore);
long long __sem_p_interruptible(struct sem *semaphore) __asm__("sem_p_interruptible");
#define sem_p_interruptible(semaphore, ...) __both(__sem_p_interruptible(semaphore), __PLACE(__VA_ARGS__))
void sem_p_abortable(struct sem *semaphore);

// Signals

#define SIGINT 2
#define SIGKILL 9
#define SIGSEGV 11
#define SIGTERM 15
#define EXIT_SIGNALLED 128

int kill(int pid, int signal);
int signal_take(void);
void signal_check(void);

// The buffer cache

struct request {
  struct request *next;
  int command, block;
  void *address;
  int result;
  void (*on_done)(struct request *);
  struct sem finished;
};

struct buf {
  struct buf *next_free, *prior_free, *itself;
  int pins, busy, dirty, valid;
  struct buf *next_hashed;
  int device, block;
  struct sem turn;
  struct request io;
  unsigned char data[BLOCK_SIZE];
};

// Where the kernel answers -1 for a buffer, C gets a null pointer.
long __getblk(int device, int block) __asm__("getblk");
long __bread(int device, int block) __asm__("bread");
__INLINE struct buf *__buffer(long answer) { return answer == -1 ? NULL : (struct buf *)answer; }
#define getblk(device, block) __buffer(__getblk(device, block))
#define bread(device, block) __buffer(__bread(device, block))
void brelse(struct buf *buffer);
int bwrite(struct buf *buffer);
void bdwrite(struct buf *buffer);
void bawrite(struct buf *buffer);
int bsync(void);

// Devices and output

#define DEV_DISK 0
#define DEV_TERMINAL 4
#define DEV_CLOCK 6
#define DEV_SPARE 8
#define MAX_DEVICES 16

struct counter {
  unsigned time, cpus, idle_time, switches, preemptions, sleeps, contended, interrupts, queued, syscalls;
  unsigned cache_hits, cache_misses, disk_reads, disk_writes;
};

int dev_read(int device, void *bytes, int count);
int dev_write(int device, const void *bytes, int count);
int dev_control(int device, long a, long b);
void console_write(const void *bytes, int count);
void kprintf(const char *pattern, ...) __asm__("__kprintf") __attribute__((format(printf, 1, 2)));
void tprintf(const char *pattern, ...) __asm__("__tprintf") __attribute__((format(printf, 1, 2)));
void counters_read(struct counter *place);
void may_sleep(void) __asm__("__may_sleep");
#define panic(text) __FAIL("panic: " text)
#define require(condition, text) ((condition) ? (void)0 : panic(text))

// Drivers

struct dev;
struct driver {
  int (*read)(struct dev *device, void *bytes, int count);
  int (*write)(struct dev *device, const void *bytes, int count);
  int (*control)(struct dev *device, long a, long b);
  int (*start)(struct dev *device, struct request *request);
};
struct gate { struct sem turn; void *volatile first, *volatile last; };
struct dev { const struct driver *entry_points; struct gate *gate; int cpu; unsigned registers; void *state; };
struct irq { struct irq *next, *prior; int queued; struct dev *source; void (*routine)(struct dev *); };

#define DRIVER_GATE(name) {SEMAPHORE(1), (void *)&(name).first, (void *)&(name).first}
#define DEVICE(driver, gate, registers, state) {driver, gate, 0, registers, state}
#define BOUND_DEVICE(driver, cpu, registers, state) {driver, NULL, cpu, registers, state}
#define DEVICE_IRQ(device, handler) {.source = (device), .routine = (handler)}

void dev_install(int number, struct dev *device);
void dev_attach(int vector, struct irq *irq);
void dev_sleep(struct dev *device, const volatile void *channel);
long long __dev_sleep_interruptible(struct dev *device, const volatile void *channel) __asm__("dev_sleep_interruptible");
#define dev_sleep_interruptible(device, channel, ...) \
  __both(__dev_sleep_interruptible(device, channel), __PLACE(__VA_ARGS__))
void irq_attach(int vector, void (*routine)(void), long argument);
#define irq_attach(vector, routine, argument) irq_attach(vector, (void (*)(void))(routine), (long)(argument))

// System calls

enum {
  SYS_EXIT, SYS_SPAWN, SYS_WAIT, SYS_KILL, SYS_CATCH, SYS_SIGNAL, SYS_GETPID, SYS_YIELD, SYS_SLEEP, SYS_READ,
  SYS_WRITE, SYS_READ_BLOCK, SYS_WRITE_BLOCK, SYS_SYNC, SYS_SEM_SET, SYS_SEM_P, SYS_SEM_V, SYS_SEM_CP,
  SYS_PROCESS, SYS_COUNTERS, SYS_SPARE = 32, MAX_SYSCALLS = 48
};

// The routine may take up to three arguments, and returns an int.
void syscall_install(int number, void (*routine)(void));
#define syscall_install(number, routine) syscall_install(number, (void (*)(void))(routine))
int user_range(const void *address, int count);

// User mode can run only functions marked USER, and touch only its stack, what is marked USER_DATA,
// and the constants of a file that has such functions.

#define USER __attribute__((section(".user.text"), noinline))
#define USER_DATA __attribute__((section(".user.data")))

struct procinfo { int pid, parent, state, user; void *entry; };
enum { PROCESS_READY = 1, PROCESS_RUNNING, PROCESS_ASLEEP, PROCESS_ZOMBIE };

long long __syscall(long a, long b, long c, int number);
#define __SYSCALL(number, a, b, c, ...) __syscall((long)(a), (long)(b), (long)(c), number)
#define syscall(...) __both(__SYSCALL(__VA_ARGS__, 0, 0, 0, 0), NULL)
#define syscall_wait(...) __both(__SYSCALL(SYS_WAIT, 0, 0, 0, 0), __PLACE(__VA_ARGS__))
void user_printf(const char *pattern, ...) __asm__("__user_printf") __attribute__((format(printf, 1, 2)));
