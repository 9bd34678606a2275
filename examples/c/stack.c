// A lock-free stack that frees a node while another thread may still look at it.
//? explore => fault "use after free"
//? explore -D FIX => ok
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node { struct node *next; };
struct node *_Atomic top;

void push(struct node *node) {
  node->next = top;
  while (!atomic_compare_exchange_weak(&top, &node->next, node)) {}
}

void *pop(void *unused) {
  struct node *node = top;
  while (node && !atomic_compare_exchange_weak(&top, &node, node->next)) {}
#ifdef FIX
  return node;  // for main to free, once nobody pops
#else
  free(node);
  return NULL;
#endif
}

int main(void) {
  push(malloc(sizeof(struct node)));
  pthread_t other;
  pthread_create(&other, NULL, pop, NULL);
  void *mine = pop(NULL), *theirs;
  pthread_join(other, &theirs);
  free(mine);
  free(theirs);
}
