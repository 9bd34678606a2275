#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum kind { SAVING, CURRENT };
struct account { int balance; enum kind kind; char name[8]; unsigned open : 1; struct account *next; };
struct account accounts[3] = { { 10, SAVING, "ann", 1, &accounts[1] }, { 20, CURRENT, "bob" } };
pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
long long turnover;

static int fee(int amount) {
  int tenth = amount / 10;
  return tenth + 1;
}

int fact(int n) {
  if (n < 2)
    return 1;
  int rest = fact(n - 1);
  return n * rest;
}

void pay(struct account *to, int amount) {
  int cost = fee(amount);
  pthread_mutex_lock(&guard);
  to->balance += amount - cost;
  turnover += amount;
  pthread_mutex_unlock(&guard);
}

void *teller(void *arg) {
  for (int i = 0; i < 3; i++) {
    pay(arg, 50 + i);
    printf("paid %d\n", i);
  }
  return 0;
}

int main(int argc, char **argv) {
  pthread_t other;
  int product = fact(argc + 2);
  pthread_create(&other, 0, teller, &accounts[1]);
  pay(&accounts[0], product);
  pthread_join(other, 0);
  assert(accounts[1].balance == 0);
  return 0;
}
