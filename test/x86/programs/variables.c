// Variables of every kind, with known values at the call of stop.
#define OPAQUE __attribute__((noinline))

enum colour { RED = -1, GREEN = 7 };
typedef struct account { char tag; int balance; _Atomic int owners; } account_t;
struct flags { unsigned low : 3; int middle : 11; unsigned long long wide : 40; };
union word { char bytes[4]; int whole; };
struct node { struct node *next; volatile int locked; struct { int x, y; }; };

account_t accounts[4];
struct flags flags = {5, -3, 1ULL << 35};
union word word;
enum colour colour = GREEN;
short grid[2][3];
const char *volatile text = "hi";
void *(*start)(void *, int);
__thread int mine = 11;
volatile int input = 6;
int plain;

OPAQUE void stop(const void *keep) { __asm__ volatile("pause" : : "r"(keep) : "memory"); }

static inline __attribute__((always_inline)) int inlined(int depth) {
  stop(0); // the inlined call
  return depth + input;
}

OPAQUE int middle(int first, long long wide) {
  static int calls = 3;
  int cells[3] = {first, first + 1, first + 2};
  calls++;
  __asm__ volatile("" : : "r"(cells) : "memory");
  for (int round = first; round <= input; round++) {
    int twice = input * 2;
    __asm__ volatile("" : "+r"(twice));
    cells[0] += inlined(twice); // the line that inlines
    cells[1] += twice + round;
  }
  stop(cells);
  return cells[0] + calls + (wide >> input);
}

OPAQUE void *allocate(int size) {
  void *block = (void *)size;
  __asm__ volatile(".byte 15, 4, %c1, 0, 3; pushl %0; pushl $4; pushl $0" : "+r"(block) : "i"(ALLOCATE));
  return block;
}

OPAQUE void swap_in(volatile int *place) { *place = 1; }

OPAQUE void touch(struct node *node, account_t *many, int *count) {
  node->y = 1;
  __asm__ volatile("" ::: "memory");
  node->next->locked = 2;
  __asm__ volatile("" ::: "memory");
  many[2].balance = 3;
  many[1].owners = 4;
  accounts[input - 4].balance = 5;
  __asm__ volatile("" ::: "memory");
  *count = 6;
  __asm__ volatile("" ::: "memory");
  mine = 7;
  swap_in(&plain);
  __asm__ volatile("" : : "g"(node), "g"(many));
}

int main(void) {
  int outer = input + 1;
  __asm__ volatile("" : "+r"(outer));
  struct { int spare, count; } totals;
  outer += middle(input, 1LL << 40); // the call in main
  struct node *node = allocate(sizeof *node);
  node->next = allocate(sizeof *node);
  touch(node, allocate(3 * sizeof(account_t)), &totals.count);
  return outer + totals.count == 0;
}
