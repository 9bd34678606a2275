// Two tellers take orders from a queue and move money between accounts. No money may be lost.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define ACCOUNTS 3
#define TELLERS 2
#define OPENING 100

struct account {
  pthread_mutex_t guard;
  int balance;
};

struct order {
  struct order *next;
  int from, to, amount;
};

static struct account accounts[ACCOUNTS];
static atomic_int served;

static struct {
  pthread_mutex_t guard;
  pthread_cond_t changed;
  struct order *first;
  int closed;
} queue = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};

static void place(int from, int to, int amount) {
  struct order *order = malloc(sizeof *order);
  order->from = from;
  order->to = to;
  order->amount = amount;
  pthread_mutex_lock(&queue.guard);
  order->next = queue.first;
  queue.first = order;
  pthread_cond_signal(&queue.changed);
  pthread_mutex_unlock(&queue.guard);
}

static void close_queue(void) {
  pthread_mutex_lock(&queue.guard);
  queue.closed = 1;
  pthread_cond_broadcast(&queue.changed);
  pthread_mutex_unlock(&queue.guard);
}

// Gives NULL once the queue is closed and empty.
static struct order *take(void) {
  pthread_mutex_lock(&queue.guard);
  while (!queue.first && !queue.closed)
    pthread_cond_wait(&queue.changed, &queue.guard);
  struct order *order = queue.first;
  if (order) queue.first = order->next;
  pthread_mutex_unlock(&queue.guard);
  return order;
}

// The lower account is locked first, so two transfers cannot wait for each other.
static void transfer(struct account *from, struct account *to, int amount) {
  pthread_mutex_lock(from < to ? &from->guard : &to->guard);
  pthread_mutex_lock(from < to ? &to->guard : &from->guard);
  if (from->balance >= amount) {
    from->balance -= amount;
    to->balance += amount;
  }
  pthread_mutex_unlock(&from->guard);
  pthread_mutex_unlock(&to->guard);
}

static void *teller(void *unused) {
  for (struct order *order; (order = take());) {
    transfer(&accounts[order->from], &accounts[order->to], order->amount);
    atomic_fetch_add(&served, 1);
    free(order);
  }
  return NULL;
}

int main(void) {
  pthread_t tellers[TELLERS];
  for (int i = 0; i < ACCOUNTS; i++) {
    pthread_mutex_init(&accounts[i].guard, NULL);
    accounts[i].balance = OPENING;
  }
  for (int i = 0; i < TELLERS; i++)
    pthread_create(&tellers[i], NULL, teller, NULL);
  place(0, 1, 30);
  place(1, 2, 120);
  close_queue();
  for (int i = 0; i < TELLERS; i++) pthread_join(tellers[i], NULL);
  int total = 0;
  for (int i = 0; i < ACCOUNTS; i++) total += accounts[i].balance;
  assert(total == ACCOUNTS * OPENING && served == 2);
  printf("%d orders served\n", served);
  return 0;
}
