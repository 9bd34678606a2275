// Two threads share data in the way that `mode` picks. A test sets it in the image.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { FIELD, HEAP, HALVES, SAME_HALF, WIDE, PACKED, PACKED_APART, COPIED, FREED, MIXED,
       HEAP_FLAG, STACK_FLAG, PLAIN_FLAG, REUSED, ORDER, EMBRACE, LOST };

int mode = -1;

struct account { int number, balance; } accounts[4];
struct __attribute__((packed)) { char tag; int odd; char last; } packed;
struct box { atomic_int ready; int value; pthread_mutex_t left, right; };
struct note { volatile int ready; int text, plain; };
short halves[2];
long long wide;
int counter;
char line[8];
struct box *shared;
struct note *pinned;
pthread_barrier_t together;

static inline __attribute__((always_inline)) void deposit(struct account *to) {
  to->balance++;
}

static __attribute__((noinline)) void pay(int to) {
  deposit(&accounts[to]);
  __asm__ volatile("" ::: "memory");
}

static __attribute__((noinline)) void both(pthread_mutex_t *first, pthread_mutex_t *second) {
  pthread_mutex_lock(first);
  if (mode == EMBRACE) pthread_barrier_wait(&together);
  pthread_mutex_lock(second);
  pthread_mutex_unlock(second);
  pthread_mutex_unlock(first);
}

static __attribute__((noinline)) void act(int me, struct box *box, struct note *note) {
  switch (mode) {
  case FIELD: pay(2); break;
  case HEAP: box->value = me; break;
  case HALVES: halves[me]++; break;
  case SAME_HALF: halves[1]++; break;
  case WIDE: wide += 1LL << 32; break;
  case PACKED: if (me) packed.odd = 1; else ((char *)&packed)[4] = 1; break;
  case PACKED_APART: if (me) packed.odd++; else packed.last++, packed.tag++; break;
  case COPIED: memcpy(line, "abcdefg", mode - me); break;
  case FREED: if (me) counter = box->value; else { for (volatile int i = 0; i < 500; i++) {} free(box); } break;
  case MIXED: if (me) __sync_fetch_and_add(&counter, 1); else counter++; break;
  case HEAP_FLAG: if (me) box->value = 1, box->ready = 1; else { while (!box->ready) {} counter = box->value; } break;
  case STACK_FLAG: if (me) { note->text = 1; __asm__ volatile("" ::: "memory"); note->ready = 1; } else { while (!note->ready) {} __asm__ volatile("" ::: "memory"); counter = note->text; } break;
  case PLAIN_FLAG: note->plain = me; break;
  case REUSED: for (int i = 0; i < 3; i++) { int *volatile p = malloc(24 << 20 >> 1); *p = me; free(p); } break;
  case ORDER: if (me) both(&box->left, &box->right); break;
  case EMBRACE: if (me) both(&box->left, &box->right); else both(&box->right, &box->left); break;
  case LOST: box->value++; break;
  }
  __asm__ volatile("" ::: "memory");
}

static void *helper(void *unused) {
  act(1, shared, pinned);
  __asm__ volatile("" ::: "memory");
  return 0;
}

int main(void) {
  struct note note = {0};
  pthread_t other;
  shared = calloc(1, sizeof *shared);
  pinned = &note;
  pthread_barrier_init(&together, 0, 2);
  pthread_create(&other, 0, helper, 0);
  act(0, shared, &note);
  pthread_join(other, 0);
  if (mode == ORDER) both(&shared->right, &shared->left);
  assert(mode != LOST);
  return 0;
}
