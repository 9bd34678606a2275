//? explore --check races,order --model tso -D KIND=mutex => ok
//? explore --check races,order -D KIND=recursive => ok
//? explore --check races,order -D KIND=spin => ok
//? explore --check races,order -D KIND=rwlock => ok
//? explore --check races,order --model tso -D KIND=semaphore => ok
//? explore --check races,order -D KIND=try => ok
//? explore --check races,order -D KIND=timed => ok
//? explore --check races -D KIND=once => ok
//? explore --check races -D KIND=atomic => ok
//? explore --check races -D KIND=readers_write => race
//? run -D KIND=errors => ok
//? run -D KIND=twice => deadlock "held by itself"
//? run -D KIND=unlocked => assertion "not locked"
//? run -D KIND=destroyed => assertion "after it was destroyed"
//? run -D KIND=nobody_posts => deadlock "'tokens'"
//? explore -D KIND=opposite => deadlock "'other'"
//? explore --show [first] -D KIND=any_order => ok [[1], [2]]
// Two threads add to a total under each kind of lock.
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

#include "cases.h"

void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, other, nested = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_spinlock_t spin;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static sem_t tokens;
static const struct timespec deadline = {5, 0};
int total, first;

#define UNDER(type, take, lock) type##_##take(&lock), add(), type##_unlock(&lock)

static void add(void) { total++; }
static void add_two(void) { total += 2; }

static void *worker(void *argument) {
  int me = (long)argument;
  CASE(mutex) UNDER(pthread_mutex, lock, mutex);
  CASE(recursive) pthread_mutex_lock(&nested), UNDER(pthread_mutex, lock, nested), first = me, pthread_mutex_unlock(&nested);
  CASE(spin) UNDER(pthread_spin, lock, spin);
  CASE(rwlock) {
    UNDER(pthread_rwlock, wrlock, rwlock);
    pthread_rwlock_rdlock(&rwlock);
    assert(total > 0);
    pthread_rwlock_unlock(&rwlock);
  }
  CASE(readers_write) UNDER(pthread_rwlock, rdlock, rwlock);
  CASE(semaphore) sem_wait(&tokens), add(), sem_post(&tokens);
  CASE(try) {
    while (pthread_mutex_trylock(&mutex) == EBUSY) {}
    add(), pthread_mutex_unlock(&mutex);
  }
  CASE(timed) {
    while (sem_timedwait(&tokens, &deadline) != 0) assert(errno == ETIMEDOUT);
    add(), sem_post(&tokens);
  }
  CASE(once) pthread_once(&once, add_two), assert(total == 2);
  CASE(atomic) __VERIFIER_atomic_begin(), add(), __VERIFIER_atomic_end();
  CASE(opposite) {
    pthread_mutex_t *outer = me == 1 ? &mutex : &other, *inner = me == 1 ? &other : &mutex;
    pthread_mutex_lock(outer), UNDER(pthread_mutex, lock, *inner), pthread_mutex_unlock(outer);
  }
  CASE(any_order) pthread_mutex_lock(&mutex), first = first ? first : me, add(), pthread_mutex_unlock(&mutex);
  return 0;
}

static void *stranger(void *lock) {
  assert(pthread_mutex_trylock(lock) == EBUSY && pthread_mutex_timedlock(lock, &(struct timespec){0, 1000000}) == ETIMEDOUT);
  return (void *)(long)pthread_mutex_unlock(lock);
}

static void errors(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutex_init(&other, &attributes);
  assert(pthread_mutex_unlock(&other) == EPERM && pthread_mutex_lock(&other) == 0);
  assert(pthread_mutex_lock(&other) == EDEADLK && pthread_mutex_destroy(&other) == EBUSY);
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, stranger, &other), pthread_join(thread, &result);
  assert((long)result == EPERM && pthread_mutex_unlock(&other) == 0 && pthread_mutex_destroy(&other) == 0);
  assert(pthread_rwlock_tryrdlock(&rwlock) == 0 && pthread_rwlock_trywrlock(&rwlock) == EBUSY);
  int value;
  assert(sem_trywait(&tokens) == 0 && sem_trywait(&tokens) == -1 && errno == EAGAIN);
  assert(sem_getvalue(&tokens, &value) == 0 && value == 0 && pthread_join(pthread_self(), 0) == EDEADLK);
}

int main(void) {
  pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
  CASE(nobody_posts) sem_init(&tokens, 0, 0), sem_wait(&tokens);
  sem_init(&tokens, 0, 1);
  CASE(errors) return errors(), 0;
  CASE(twice) pthread_mutex_lock(&mutex), pthread_mutex_lock(&mutex);
  CASE(unlocked) pthread_mutex_unlock(&mutex);
  CASE(destroyed) pthread_mutex_destroy(&mutex), pthread_mutex_lock(&mutex);
  pthread_t a, b;
  pthread_create(&a, 0, worker, (void *)1), pthread_create(&b, 0, worker, (void *)2);
  pthread_join(a, 0), pthread_join(b, 0);
  assert(total == 2);
  return 0;
}
