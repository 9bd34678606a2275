// Two withdrawals: each step holds the lock, but the whole does not.
//? explore => assertion
//? explore -D FIX => ok
#include <assert.h>
#include <pthread.h>

struct account { pthread_mutex_t lock; int balance; };
struct account savings = {PTHREAD_MUTEX_INITIALIZER, 100};

void *withdraw(void *unused) {
  pthread_mutex_lock(&savings.lock);
  int enough = savings.balance >= 80;
#ifndef FIX
  pthread_mutex_unlock(&savings.lock);
  pthread_mutex_lock(&savings.lock);
#endif
  if (enough) savings.balance -= 80;
  pthread_mutex_unlock(&savings.lock);
  return NULL;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, withdraw, NULL);
  withdraw(NULL);
  pthread_join(other, NULL);
  assert(savings.balance >= 0);
}
