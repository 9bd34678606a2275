//? run --cpus 3 => ok "sum 6" "kprintf 42 text" "printf   7 00ff"
//? run --cpus 2 --model tso --check races,order => ok
//? run -D LOCK=LOCK_RDCLR => ok
//? run -D LOCK=LOCK_DIJKSTRA => ok
//? run -D PANIC => assertion "panic: on purpose"
//? run -D ASLEEP_WITH_LOCK => assertion "called with a spin lock held"
// Processes, locks, signals and the cache, with the answers that come in a second register.
#include <assert.h>
#include <smplab/kernel.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct sem done = SEMAPHORE(0), never = SEMAPHORE(0);
static struct spin lock = SPINLOCK;
static struct slock slow = SLEEPLOCK;
static int sum, slow_sum, ready;

static int adder(int n) {
  spin_lock(&lock);
  sum += n;
  ready++;
  wakeup(&ready);
  spin_unlock(&lock);
  sleeplock_acquire(&slow);
  slow_sum += n;
  sleeplock_release(&slow);
  sem_v(&done);
  return 10 * n;
}

static int victim(void) {
  int signal = 0;
  assert(sem_p_interruptible(&never, &signal) == -1);
  return signal;
}

int main(void) {
  for (int n = 1; n <= 3; n++) assert(spawn(adder, n) > 1);
  spin_lock(&lock);
#ifdef ASLEEP_WITH_LOCK
  may_sleep();
#endif
  while (ready < 3) sleep(&ready, &lock);
  spin_unlock(&lock);
  int statuses = 0, status;
  for (int n = 1; n <= 3; n++) sem_p(&done);
  while (wait(&status) > 0) statuses += status;
  assert(statuses == 60 && slow_sum == 6 && wait() == -1 && !sem_cp(&done) && getpid() == 1);
  kprintf("sum %d\n", sum);

  int pid = spawn(victim, 0);
  assert(kill(pid, SIGTERM) == 0 && wait(&status) == pid && status == SIGTERM);

  struct buf *block = getblk(DEV_DISK, 3);
  strcpy((char *)block->data, "text");
  assert(bwrite(block) == 0);
  block = bread(DEV_DISK, 3);
  char *copy = strdup((char *)block->data);
  brelse(block);
  assert(!bread(DEV_DISK, 1 << 20) && !getblk(DEV_CLOCK, 0));
  tprintf("kprintf %d %s\n", 42, copy);
  free(copy);

  volatile long long wide = 7LL << 40;
  printf("printf %3lld %04x\n", wide / (wide / 7), 255);
  struct counter counters;
  counters_read(&counters);
  require(counters.disk_writes == 1, "one block was written");
#ifdef PANIC
  panic("on purpose");
#endif
  return 0;
}
