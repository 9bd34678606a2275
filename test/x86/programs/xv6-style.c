// Inline assembly of the kinds that small kernels have: a spin lock that masks, a context switch, a handler.
typedef unsigned uint;

struct spinlock { uint locked; };
struct context { uint edi, esi, ebx, ebp, eip; };

#define DEVICE(address) (*(volatile uint *)(address))
#define INTERRUPTS 0x200

static inline uint exchange(volatile uint *place, uint value) {
  __asm__ volatile("xchgl %0, %1" : "+m"(*place), "+r"(value) : : "memory");
  return value;
}

static inline uint flags(void) {
  uint value;
  __asm__ volatile("pushfl; popl %0" : "=r"(value));
  return value;
}

static inline void fill(void *to, int value, int count) {
  __asm__ volatile("cld; rep stosl" : "+D"(to), "+c"(count) : "a"(value) : "memory", "cc");
}

void swtch(struct context **old, struct context *new);
void timer_entry(void);
__asm__(".text\n"
        "swtch: movl 4(%esp), %eax; movl 8(%esp), %edx\n"
        "  pushl %ebp; pushl %ebx; pushl %esi; pushl %edi\n"
        "  movl %esp, (%eax); movl %edx, %esp\n"
        "  popl %edi; popl %esi; popl %ebx; popl %ebp; ret\n"
        "timer_entry: pushal; call tick; popal; iret\n");

static struct spinlock lock;
static struct context *ours, *theirs;
static uint stack[64];
static volatile int ticks, turns;

__attribute__((used)) void tick(void) { ticks++; }

static void coroutine(void) {
  for (;;) {
    turns++;
    swtch(&theirs, ours);
  }
}

int main(void) {
  if (exchange(&lock.locked, 1) != 0 || exchange(&lock.locked, 1) != 1) return __LINE__;
  __asm__ volatile("movl $0, %0" : "=m"(lock.locked));

  fill(stack, 0, 64);
  theirs = (struct context *)(stack + 56);
  theirs->eip = (uint)coroutine;
  for (int i = 0; i < 3; i++) swtch(&ours, theirs);
  if (turns != 3) return __LINE__;

  DEVICE(TIMER_VECTOR) = (uint)timer_entry;
  DEVICE(TIMER) = 1;
  while (DEVICE(TIMER)) {}
  // The interrupt is pending, and sti holds it off for just one instruction.
  __asm__ volatile("sti; cli");
  if (ticks != 0 || flags() & INTERRUPTS) return __LINE__;
  __asm__ volatile("sti; hlt");
  if (ticks != 1 || !(flags() & INTERRUPTS)) return __LINE__;
  return lock.locked;
}
