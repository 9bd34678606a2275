//? run => ok "copy"
// A program's own malloc and free replace the runtime's, for strdup too.
#include <assert.h>
#include <stdio.h>
#include <string.h>

static char arena[16] = "###############";
// A compiler takes what strdup returns for a new object, so it must not see what that is compared with.
static char *volatile hidden = arena;

void *malloc(size_t size) { return size <= sizeof arena ? arena : NULL; }
void free(void *block) { assert(block == hidden); }

int main(void) {
  char *volatile copy = strdup("copy");
  puts(copy);
  free(copy);
  return hidden[4];
}
