//? explore -D KIND=results --check races --model tso => ok
//? explore -D KIND=own --check races => ok
//? explore -D KIND=c11 --check races,order => ok
//? explore -D KIND=main_exits --show [sum] => ok [[1]]
//? explore -D KIND=forgotten --show [sum] => ok [[0], [1]]
//? run -D KIND=hundred => ok
//? run -D KIND=hundred --cpus 4 => incomplete "too many threads"
//? run -D KIND=sleep => ok "first\nsecond"
//? run -D KIND=status => failed "status 3"
//? run -D KIND=each_other => deadlock "for the end of main"
//? explore -D KIND=assume --show [sum] => ok [[-2], [2]]
//? run -D KIND=never => incomplete "assumption"
//? explore -D KIND=before_assume => assertion
// The lives of threads, and what each has of its own.
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <threads.h>
#include <unistd.h>

#include "cases.h"

void __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);

atomic_int sum;
static _Thread_local int mine = 5;
static pthread_key_t key;
static pthread_t first;
static mtx_t mutex;

static void *add(void *n) { return sum += (long)n, n; }
static void *leave(void *n) { pthread_exit(pthread_equal(first, pthread_self()) ? n : 0); }
static void *speak(void *text) { return usleep(1000), puts(text), NULL; }
static void *wait_for(void *thread) { return pthread_join((pthread_t)thread, 0), NULL; }
static void *complain(void *unused) { assert(sum == 0); return 0; }
static void destroy(void *value) { sum += *(int *)value; }
static int locked(void *n) { return mtx_lock(&mutex), mtx_lock(&mutex), ++*(int *)n, mtx_unlock(&mutex), mtx_unlock(&mutex), 7; }

static void *own(void *n) {
  assert(errno == 0 && !pthread_getspecific(key));
  errno = mine += (long)n;
  pthread_setspecific(key, &mine);
  assert(errno == 5 + (long)n && pthread_getspecific(key) == &mine);
  return 0;
}

int main(void) {
  pthread_t t[100];
  void *a, *b;
  CASE(results) {
    pthread_create(&first, 0, leave, (void *)4), pthread_create(t, 0, add, (void *)2);
    pthread_join(first, &a), pthread_join(*t, &b);
    assert(a == (void *)4 && b == (void *)2 && sum == 2);
  }
  CASE(own) {
    pthread_key_create(&key, destroy);
    pthread_create(t, 0, own, (void *)1), pthread_create(t + 1, 0, own, (void *)2);
    pthread_join(t[0], 0), pthread_join(t[1], 0);
    assert(sum == 13 && mine == 5);
  }
  CASE(c11) {
    int n = 0, result;
    mtx_init(&mutex, mtx_plain | mtx_recursive);
    assert(thrd_create(t, locked, &n) == thrd_success);
    locked(&n);
    assert(thrd_join(*t, &result) == thrd_success && result == 7 && n == 2);
  }
  CASE(main_exits) pthread_create(t, 0, add, (void *)1), pthread_detach(*t), pthread_exit(0);
  CASE(forgotten) pthread_create(t, 0, add, (void *)1);
  CASE(hundred) {
    for (long i = 0; i < 100; i++) pthread_create(t + i, 0, add, (void *)i);
    for (long i = 0; i < 100; i++) pthread_join(t[i], &a), assert(a == (void *)i);
    assert(sum == 4950);
  }
  CASE(sleep) pthread_create(t, 0, speak, "first"), sleep(1), speak("second"), assert(time(0) == 1);
  CASE(status) exit(3);
  CASE(each_other) pthread_create(t, 0, wait_for, (void *)pthread_self()), wait_for((void *)*t);
  CASE(assume) sum = __VERIFIER_nondet_int(), __VERIFIER_assume(sum * sum == 4);
  CASE(never) __VERIFIER_assume(0);
  CASE(before_assume) pthread_create(t, 0, complain, 0), sum = 1, __VERIFIER_assume(0);
  return 0;
}
