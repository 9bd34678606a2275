/* Merge sort of a linked list whose nodes come from malloc, so that every access is checked against its block. */
#include <stddef.h>

void *malloc(size_t size);

struct node { struct node *next; unsigned value; };

static struct node *list;

static struct node *sort(struct node *first, int length) {
    if (length == 1) return first->next = NULL, first;
    struct node *middle = first, *merged, **end = &merged;
    for (int i = 0; i < length / 2; i++) middle = middle->next;
    struct node *b = sort(middle, length - length / 2), *a = sort(first, length / 2);
    while (a && b) {
        struct node **least = a->value <= b->value ? &a : &b;
        *end = *least;
        end = &(*least)->next;
        *least = *end;
    }
    *end = a ? a : b;
    return merged;
}

unsigned one_round(unsigned seed) {
    enum { LENGTH = 1000 };
    for (int i = list ? LENGTH : 0; i < LENGTH; i++) {
        struct node *node = malloc(sizeof *node);
        node->next = list;
        list = node;
    }
    for (struct node *node = list; node; node = node->next) node->value = seed = seed * 1103515245 + 12345;
    list = sort(list, LENGTH);
    unsigned sum = 0;
    for (struct node *node = list; node; node = node->next) sum = sum * 3 + node->value;
    return sum;
}
