// A spin lock in inline assembly, whose compare-and-swap lacks its lock prefix.
//? explore => exclusion|deadlock
//? explore -D FIX --model tso => ok
#include <pthread.h>
#include <smplab.h>

#ifdef FIX
#define PREFIX "lock; "
#else
#define PREFIX ""
#endif

volatile int busy;

// The probes tell the tools that this is a lock, so no assertion is needed.
void acquire(volatile int *lock) {
  probe_want(lock);
  int found;
  do {
    found = 0;
    __asm__ volatile(PREFIX "cmpxchgl %2, %1" : "+a"(found), "+m"(*lock) : "r"(1) : "memory");
  } while (found != 0);
  probe_acquire(lock);
}

void release(volatile int *lock) {
  probe_release(lock);
  *lock = 0;
}

void *worker(void *unused) {
  acquire(&busy);
  release(&busy);
  return NULL;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, worker, NULL);
  worker(NULL);
  pthread_join(other, NULL);
}
