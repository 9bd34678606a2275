//? run => ok "user 2 got 13" "logged hello" "child 5" "read 512 bytes"
//? run --cpus 3 --check races,order => ok
// A system call, a user process and a driver, all in C.
#include <assert.h>
#include <smplab/kernel.h>

static int busy;

static int sys_log(const char *bytes, int count, int bonus) {
  if (user_range(bytes, count) < 0) return -1;
  kprintf("logged ");
  console_write(bytes, count);
  return count + bonus;
}

USER static int child(int n) { return n; }

USER static int program(void) {
  static int status USER_DATA;
  if (syscall(SYS_SPARE, &busy, 4) != -1) return 1;
  int answer = syscall(SYS_SPARE, "hello\n", 6, 7);
  user_printf("user %d got %d\n", syscall(SYS_GETPID), answer);
  int pid = syscall(SYS_SPAWN, child, 5);
  if (syscall_wait(&status) != pid) return 2;
  user_printf("child %d\n", status);
  return 0;
}

static int raw_read(struct dev *device, void *bytes, int count) {
  busy = 1;
  REGISTER(device->registers + DISK_ADDRESS) = (int)bytes;
  REGISTER(device->registers + DISK_COMMAND) = DISK_READ;
  while (busy) dev_sleep(device, &busy);
  return BLOCK_SIZE;
}

static void raw_interrupt(struct dev *device) {
  REGISTER(device->registers + DISK_ACK) = 1;
  busy = 0;
  wakeup(&busy);
}

static const struct driver raw_driver = {.read = raw_read};
static struct gate raw_gate = DRIVER_GATE(raw_gate);
static struct dev raw = DEVICE(&raw_driver, &raw_gate, DISKS + DISK_SIZE, NULL);
static struct irq raw_irq = DEVICE_IRQ(&raw, raw_interrupt);
static int sector[BLOCK_SIZE / 4] = {1};

int main(void) {
  syscall_install(SYS_SPARE, sys_log);
  int status, pid = spawn_user(program, 0);
  assert(wait(&status) == pid && status == 0);

  dev_install(DEV_SPARE, &raw);
  dev_attach(VEC_DISK + 1, &raw_irq);
  kprintf("read %d bytes\n", dev_read(DEV_SPARE, sector, BLOCK_SIZE));
  return sector[0];
}
