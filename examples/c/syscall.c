// On the kernel: a new system call, written in C, and the user processes that make it.
//? run --cpus 3 => ok "3 tickets were drawn"
//? run --cpus 3 --check races => ok
//? run --cpus 3 --check races -D UNLOCKED => race
#include <smplab/kernel.h>

#define SYS_TICKET SYS_SPARE

static struct spin lock = SPINLOCK;
static int drawn;

static int sys_ticket(void) {
#ifdef UNLOCKED
  return ++drawn;
#else
  spin_lock(&lock);
  int ticket = ++drawn;
  spin_unlock(&lock);
  return ticket;
#endif
}

USER static int customer(int number) {
  user_printf("customer %d has ticket %d\n", number, syscall(SYS_TICKET));
  return 0;
}

int main(void) {
  syscall_install(SYS_TICKET, sys_ticket);
  for (int number = 1; number <= 3; number++) spawn_user(customer, number);
  while (wait() > 0) {}
  kprintf("%d tickets were drawn\n", drawn);
  return 0;
}
