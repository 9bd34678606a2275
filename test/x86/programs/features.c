// What compilers do with addresses of code and data. main returns the line of the first check that fails.
#include <stdarg.h>

#define CHECK(condition) if (!(condition)) return __LINE__
#define OPAQUE __attribute__((noinline))

volatile int one = 1;

OPAQUE static int table(int n, int x) {
  switch (n) {
  case 0: return x + 1;
  case 1: return x * 3;
  case 2: return x - 7;
  case 3: return x << 2;
  case 4: return x ^ 9;
  case 5: return -x;
  case 7: return x / 3;
  }
  return 0;
}

OPAQUE static int threaded(const char *code) {
  static void *const labels[] = {&&add, &&twice, &&stop};
  int x = 0;
  goto *labels[(int)*code++];
add:
  x += 3;
  goto *labels[(int)*code++];
twice:
  x *= 2;
  goto *labels[(int)*code++];
stop:
  return x;
}

#ifdef DISTANCES
OPAQUE static int by_distance(const char *code) {
  static const int distances[] = {&&add - &&add, &&twice - &&add, &&stop - &&add};
  int x = 0;
  goto *(&&add + distances[(int)*code++]);
add:
  x += 3;
  goto *(&&add + distances[(int)*code++]);
twice:
  x *= 2;
  goto *(&&add + distances[(int)*code++]);
stop:
  return x;
}
#endif

OPAQUE static int sum(int count, ...) {
  va_list numbers;
  va_start(numbers, count);
  int total = 0;
  while (count--) total += va_arg(numbers, int);
  total += va_arg(numbers, long long) >> 32;
  va_end(numbers);
  return total;
}

OPAQUE __attribute__((regparm(3))) int in_registers(int a, int b, int c) { return a - b * c; }
OPAQUE __attribute__((stdcall)) int pops_its_own(int a, int b) { return a - b; }

static int (*volatile pointers[])(int, int) = {0, table};

__thread int mine = 5;
static __thread short zeroed[3];
__thread char wide[3] __attribute__((aligned(32))) = "ab";

static int order;
__attribute__((constructor)) static void last(void) { order = order * 10 + 3 * one; }
__attribute__((constructor(200))) static void second(void) { order = order * 10 + 2 * one; }
__attribute__((constructor(101))) static void first(void) { order = order * 10 + one; }

extern int absent(void) __attribute__((weak));

__attribute__((section("numbers"), used)) static int seven = 7;
__attribute__((section("numbers"), used)) static int eight = 8;
extern int __start_numbers[], __stop_numbers[];

struct __attribute__((packed)) odd { char c; int i; short s; } odd = {1, 0x01020304, -2};
struct block { int words[40]; } from = {{[39] = 4}}, to;
OPAQUE static struct odd by_value(struct odd o) { o.i += one; return o; }

OPAQUE static int on_stack(int n) {
  int cells[n];
  for (int i = 0; i < n; i++) ((volatile int *)cells)[i] = i;
  return cells[n - 1];
}

long long big = 0x100000000;

int main(void) {
  CHECK(table(one, 5) == 15 && table(3 * one, 5) == 20 && table(7 * one, 9) == 3 && table(6 * one, 1) == 0);
  CHECK(threaded(one ? "\0\1\0\2" : "") == 9);
#ifdef DISTANCES
  CHECK(by_distance(one ? "\0\1\0\1\2" : "") == 18);
#endif
  CHECK(sum(3 * one, 1, 2, 3, 4LL << 32) == 10);
  CHECK(in_registers(10, one, 3) == 7 && pops_its_own(5, one) == 4);
  CHECK(pointers[one](5, 2) == -2 && pointers[one] == table);
  int *volatile own = &mine;
  zeroed[one] += mine++;
  CHECK(*own == 6 && zeroed[1] == 5 && zeroed[2 * one] == 0 && wide[one] == 'b');
  char *volatile aligned = wide;
  CHECK((unsigned)aligned % 32 == 0);
  CHECK(order == 123);
  CHECK(!absent);
  CHECK(__stop_numbers - __start_numbers == 2 && __start_numbers[0] + __start_numbers[1] == 15);
  CHECK(by_value(odd).i == 0x01020305 && odd.s == -2);
  to = from;
  CHECK(to.words[39 * one] == 4 && on_stack(9 * one) == 8);
  CHECK(__sync_val_compare_and_swap(&big, 0x100000000, -5) == 0x100000000 && big << one == -10);
  CHECK(__builtin_parity(7 * one) == 1 && __builtin_ctz(8 * one) == 3 && __builtin_clz(one) == 31);
  CHECK(__builtin_bswap32(one) == 0x01000000);
  return 0;
}

void *memcpy(void *to, const void *from, unsigned size) {
  void *start = to;
  __asm__ volatile("cld; rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
  return start;
}
