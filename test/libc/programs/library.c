// Prints what the library's functions answer. The test compares that with what the host's own library prints,
// so nothing here depends on the size of a long or a pointer.
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (int)(sizeof(array) / sizeof(array)[0])
#define SIGN(n) (((n) > 0) - ((n) < 0))

static uint64_t next(void) {
  static uint64_t state = 88172645463325252ULL;
  state ^= state << 13, state ^= state >> 7, state ^= state << 17;
  return state;
}

static void say(const char *pattern, ...) {
  char text[12];
  va_list values;
  va_start(values, pattern);
  int length = vsnprintf(text, sizeof text, pattern, values);
  va_end(values);
  printf("%s=%d[%s] ", pattern, length, text);
}

static void printing(void) {
  static const char *fields[] = {"%d", "%5d", "%-5d", "%05d", "%+d", "% d", "%.3d", "%8.3d", "%.0d", "%u", "%x", "%#x",
                                 "%#08X", "%o", "%#o", "%hd", "%hhd", "%hu", "%hhx", "%-+6i", "%012d"};
  static const int numbers[] = {0, 7, -42, 70000, INT_MIN};
  for (int i = 0; i < COUNT(fields); i++, putchar('\n'))
    for (int j = 0; j < COUNT(numbers); j++) say(fields[i], numbers[j]);
  printf("%lld %llu %llx %" PRId64 " %zu %ld|\n", LLONG_MIN, ULLONG_MAX, 1ULL << 40, INT64_C(-5), sizeof(int), -3L);
  printf("%s|%6s|%-6s|%.2s|%*d|%*d|%.*s|%c|%3c|%%|%p|%p\n", "ab", "ab", "ab", "abc", 4, 1, -4, 2, 1, "xy", 'q', 'r',
         (void *)0, (void *)0x1f);
  printf("%d\n", printf("%300s\n", "longer than a page"));
  printf("%d\n", snprintf(NULL, 0, "%d", 12345));
  char text[20];
  sprintf(text, "%s-%d", "a", 1);
  fputs(text, stdout), fputc('!', stdout), fwrite("xyz", 1, 2, stdout), puts(""), fprintf(stdout, "%s\n", strerror(EBUSY));
}

static void reading(void) {
  static const char *texts[] = {"12", " \t-34x", "+0x1F", "0x", "0777", "", "z", "zz", "9223372036854775807", "@", "[",
                                "9223372036854775808", "-9223372036854775808", "-9223372036854775809", "-1",
                                "18446744073709551616"};
  static const int bases[] = {0, 10, 16, 8, 36};
  for (int i = 0; i < COUNT(texts); i++, putchar('\n'))
    for (int j = 0; j < COUNT(bases); j++) {
      char *end;
      errno = 0;
      long long value = strtoll(texts[i], &end, bases[j]);
      printf("%lld+%d,%d ", value, (int)(end - texts[i]), errno);
      printf("%llu ", strtoull(texts[i], NULL, bases[j]));
    }
  printf("%d %ld %lu %d\n", atoi(" -17 "), strtol("-2147483648", 0, 10), strtoul("4294967295", 0, 10), abs(-3));
  static const char *lines[] = {"12 ff word", "-3\n0x10 ab c", "7 g", "", "x", "+ 1"};
  for (int i = 0; i < COUNT(lines); i++) {
    long long a = 0;
    short b = 0;
    char word[8] = "", c = '?';
    int set = sscanf(lines[i], "%lld %hx %3s%c", &a, &b, word, &c);
    printf("%d: %lld %d %s %c\n", set, a, b, word, c);
  }
  int hours, minutes;
  printf("%d ", sscanf("0930", "%2d%d", &hours, &minutes));
  printf("%d:%d\n", hours, minutes);
}

static void strings(void) {
  for (int round = 0; round < 60; round++) {
    _Alignas(4) char bytes[33] = "abcdefghijklmnopqrstuvwxyz012345";
    int unit = round % 2 ? 4 : 1, to = next() % 4 * unit, from = next() % 4 * unit, count = next() % 6 * unit;
    if (round % 3) memmove(bytes + to, bytes + from, count);
    else memset(bytes + to, '*', count + from % 4);
    puts(bytes);
  }
  static const char *words[] = {"", "a", "ab", "abc", "b", "bab", "\xff"};
  for (int i = 0; i < COUNT(words); i++, putchar('\n'))
    for (int j = 0; j < COUNT(words); j++) {
      const char *a = words[i], *b = words[j];
      const char *found[] = {strstr(a, b), strchr(a, *b), strrchr(a, *b), memchr(a, *b, strlen(a))};
      printf("%d%d%d%d%d", SIGN(strcmp(a, b)), SIGN(strncmp(a, b, 2)), SIGN(memcmp(a, b, 1)), (int)strspn(a, b), (int)strcspn(a, b));
      for (int k = 0; k < COUNT(found); k++) printf("%d", found[k] ? (int)(found[k] - a) : 9);
      char text[12] = "###########";
      strncpy(text, a, 3);
      printf("%d%d%c", text[2], (int)strnlen(text, 2), text[3]);
      printf("%d ", (int)strlen(strncat(strcat(strcpy(text, a), b), a, 2)));
    }
  char list[] = ",one,,two three,";
  for (char *token = strtok(list, ", "); token; token = strtok(NULL, ", ")) printf("<%s>", token);
  char *copy = realloc(strndup("abcdef", 4), 100), *zeros = calloc(3, 5);
  printf("%s %d %s\n", copy, zeros[14], strdup("x"));
  for (int c = 0; c < 128; c++)
    printf("%x%c", !!isalnum(c) + 2 * !!isspace(c) + 4 * !!ispunct(c) + 8 * !!isxdigit(c), isprint(c) ? toupper(c) : '.');
  puts("");
}

static void wide(void) {
  for (int round = 0; round < 60; round++) {
    uint64_t a = next(), b = next();
    a >>= next() % 40;
    b = b >> next() % 64 | 1;
    int64_t c = round & 1 ? -a : a, d = round & 2 ? -b : b;
    volatile uint64_t again = b;
    printf("%" PRIu64 " %" PRIu64 " %" PRId64 " %" PRId64 " %" PRIu64 " %d %d %d\n", a / b, a % b, c / d, c % d, c % (int64_t)again,
           __builtin_popcountll(a), __builtin_ctzll(b << round), __builtin_ffsll(a));
  }
  static _Atomic uint64_t total = 0xffffffff;
  static struct { int pad; long long value; } loose;
  uint64_t expected = 1;
  atomic_fetch_add(&total, 1);
  bool swapped = atomic_compare_exchange_strong(&total, &expected, 5);
  __atomic_store_n(&loose.value, 1LL << 32, __ATOMIC_SEQ_CST);
  long long before = __atomic_fetch_sub(&loose.value, 1, __ATOMIC_SEQ_CST);
  printf("%d %" PRIx64 " %" PRIx64 " %llx %llx\n", swapped, expected, (uint64_t)total, before, __atomic_load_n(&loose.value, __ATOMIC_SEQ_CST));
}

static int descending(const void *a, const void *b) { return *(const short *)b - *(const short *)a; }

static void sorting(void) {
  for (int count = 0; count < 40; count += 1 + count / 3, putchar('\n')) {
    short numbers[40];
    for (int i = 0; i < count; i++) numbers[i] = next() % 100;
    qsort(numbers, count, sizeof *numbers, descending);
    for (int i = 0; i < count; i++) printf("%d ", numbers[i]);
  }
}

static void goodbye(void) { puts("at exit"); }
__attribute__((constructor)) static void hello(void) { puts("constructor"); }
__attribute__((destructor)) static void last(void) { puts("destructor"); }

int main(int argc, char **argv) {
  atexit(goodbye);
  for (int i = 1; argv[i]; i++) printf("%d of %d: <%s>\n", i, argc, argv[i]);
  printing(), reading(), strings(), wide(), sorting();
  char line[8];
  int n;
  while (fgets(line, sizeof line, stdin) && line[0] != '.') printf("<%s>", line);
  while (scanf("%d", &n) == 1) printf("(%d)", n);
  printf("%d\n", getchar());
  return 0;
}
