//? explore => ok
//? explore -D __VERIFIER_atomic_add=add => assertion
// A function is an atomic section by its name alone, even where it is static and inlined.
#include <assert.h>
#include <pthread.h>

static volatile int total;

static void __VERIFIER_atomic_add(int n) { total += n; }
static void *worker(void *unused) { return __VERIFIER_atomic_add(1), unused; }

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, worker, 0);
  worker(0);
  pthread_join(other, 0);
  assert(total == 2);
  return 0;
}
