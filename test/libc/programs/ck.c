//? explore -D KIND=ticket --model tso => ok
//? explore -D KIND=mcs --check races => ok
//? explore -D KIND=none => assertion
// Locks from a library of the host's that is all headers: Concurrency Kit.
#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

#include "cases.h"

static ck_spinlock_ticket_t ticket = CK_SPINLOCK_TICKET_INITIALIZER;
static ck_spinlock_mcs_t queue = CK_SPINLOCK_MCS_INITIALIZER;
static volatile int total;

static void *worker(void *unused) {
  ck_spinlock_mcs_context_t node;
  CASE(ticket) ck_spinlock_ticket_lock(&ticket), total++, ck_spinlock_ticket_unlock(&ticket);
  CASE(mcs) ck_spinlock_mcs_lock(&queue, &node), total++, ck_spinlock_mcs_unlock(&queue, &node);
  CASE(none) total++;
  return unused;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, worker, 0);
  worker(0);
  pthread_join(other, 0);
  assert(total == 2);
  return 0;
}
