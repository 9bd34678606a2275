// Two threads add 1 to a counter, with no lock.
//? explore => assertion
//? run --check races => race
#include <assert.h>
#include <pthread.h>

int count;

void *add(void *unused) {
  count++;
  return NULL;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, NULL, add, NULL);
  add(NULL);
  pthread_join(other, NULL);
  assert(count == 2);
}
