//? explore -D KIND=signal --show [woken] => ok [[1], [2]]
//? explore -D KIND=broadcast --check races,order --model tso => ok
//? explore -D KIND=newcomer => ok
//? explore -D KIND=lost => deadlock "'changed'"
//? explore -D KIND=no_loop => ok
//? explore -D KIND=no_loop -D SPURIOUS_WAKEUPS => assertion
//? explore -D KIND=timed --show [woken] => ok [[0], [110]]
//? run -D KIND=timed --show [woken] => ok [0]
//? explore -D KIND=barrier --check races => ok
// Conditions and barriers.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cases.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER, arrived = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t *barrier;
static int waiting, go, rounds[3];
static atomic_int serial;
int woken;

static void *waiter(void *me) {
  pthread_mutex_lock(&mutex);
  waiting++;
  pthread_cond_signal(&arrived);
  CASE(timed) woken = pthread_cond_timedwait(&changed, &mutex, &(struct timespec){60, 0});
  else {
    pthread_cond_wait(&changed, &mutex);
    assert(go);
    woken = (long)me;
    pthread_cond_signal(&arrived);
  }
  pthread_mutex_unlock(&mutex);
  return 0;
}

// The last to leave the second round frees the barrier, while the others may still be on their way out.
static void *walker(void *argument) {
  int me = (long)argument;
  pthread_barrier_t *own = barrier;
  rounds[me] = 1;
  if (pthread_barrier_wait(own) == PTHREAD_BARRIER_SERIAL_THREAD) serial++;
  assert(rounds[0] + rounds[1] + rounds[2] == 3);
  if (pthread_barrier_wait(own) == PTHREAD_BARRIER_SERIAL_THREAD) pthread_barrier_destroy(own), free(own);
  return 0;
}

// Starts waiters, and returns with the mutex held once all of them wait.
static void gather(pthread_t *threads, int count) {
  for (int i = 0; i < count; i++) pthread_create(&threads[i], 0, waiter, (void *)(long)(i + 1));
  pthread_mutex_lock(&mutex);
  while (waiting < count) pthread_cond_wait(&arrived, &mutex);
  go = 1;
}

int main(void) {
  pthread_t threads[2];
  CASE(barrier) {
    pthread_barrier_init(barrier = malloc(sizeof *barrier), 0, 3);
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, walker, (void *)(long)(i + 1));
    walker(0);
    assert(serial == 1);
    return 0;
  }
  CASE(signal) {
    gather(threads, 2);
    pthread_cond_signal(&changed);
    while (!woken) pthread_cond_wait(&arrived, &mutex);
    return 0;
  }
  CASE(broadcast) {
    gather(threads, 2);
    pthread_cond_broadcast(&changed);
    pthread_mutex_unlock(&mutex);
    return pthread_join(threads[1], 0) + pthread_join(threads[0], 0);
  }
  CASE(lost) {
    go = 1;
    pthread_cond_signal(&changed);
    pthread_create(&threads[0], 0, waiter, 0);
    return pthread_join(threads[0], 0);
  }
  gather(threads, 1);
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&mutex);
  // One who comes after the signal must not take it.
  CASE(newcomer) pthread_create(&threads[1], 0, waiter, 0);
  return pthread_join(threads[0], 0);
}
