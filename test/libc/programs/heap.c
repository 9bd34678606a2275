//? run -- fine => ok
//? run -- churn => ok
//? run -- read-freed => fault "use after free" "allocated at" "heap.c:19 and freed at" "heap.c:20"
//? run --engine interpreter -- read-freed => fault "use after free"
//? explore -- read-freed => fault "use after free"
//? run -- free-twice => fault "double free" "heap.c:19 and freed at"
//? run -- past => fault "heap overflow: write" "block of 10 bytes"
//? run -- before => fault "4 bytes before"
//? run -- inside => fault "not the start"
//? run -- stack => fault "did not come from the heap"
//? run -- moved => fault "use after free"
//? run -- hot-past => fault "heap overflow"
//? run -- hot-freed => fault "use after free"
//? run --engine interpreter -- hot-freed => fault "use after free"
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static volatile char *obtain(int size) { return malloc(size); }
static void give_back(volatile void *block) { free((void *)block); }

// Long enough for the loop to be translated, and for its pages to be opened.
static void fill(volatile char *block, int size) {
  for (int round = 0; round < 20; round++)
    for (int i = 0; i < size - (round < 19); i++) block[i] = i;
}

// Goes round the heap several times, while every block that is kept must keep its bytes.
static void churn(void) {
  struct { int *block, words; } kept[64] = {0};
  for (int round = 0; round < 6000; round++) {
    int i = rand() % 64, words = 1 + rand() % (round % 4 ? 200 : 60000);
    if (kept[i].block) assert(kept[i].block[0] == i && kept[i].block[kept[i].words - 1] == i);
    free(kept[i].block);
    int *block = kept[i].block = calloc(kept[i].words = words, sizeof(int));
    assert(block[0] == 0 && block[words - 1] == 0);
    block[0] = block[words - 1] = i;
  }
}

int main(int argc, char **argv) {
#define CASE(name) if (strcmp(argv[1], name) == 0)
  volatile char *block = obtain(10);
  CASE("fine") {
    block[0] = block[9] = 1;
    give_back(block), give_back(NULL), give_back(obtain(0));
    assert(!obtain(1 << 30) && !obtain(-1) && !calloc(1 << 16, argc << 15));
    assert((unsigned long)aligned_alloc(256, 8) % 256 == 0);
  }
  CASE("churn") churn();
  CASE("read-freed") return give_back(block), block[3];
  CASE("free-twice") give_back(block), give_back(block);
  CASE("past") block[10] = 1;
  CASE("before") return block[-4];
  CASE("inside") give_back(block + 4);
  CASE("stack") give_back(&argc);
  CASE("moved") return realloc((void *)block, 20) && block[0];
  CASE("hot-past") fill(obtain(4096), 4097);
  CASE("hot-freed") {
    fill(block = obtain(4096), 4096);
    give_back(block);
    fill(block + 1024, 16);
  }
  return 0;
}
