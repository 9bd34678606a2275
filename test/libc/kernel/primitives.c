//? run --cpus 3 => ok
//? run -D LOCK=LOCK_DIJKSTRA => ok
// The routines of kernel/sync/.
#include <assert.h>
#include <smplab/sync.h>

static struct resource printer = RESOURCE;
static struct monitor box = MONITOR(HOARE);
static struct condition filled = CONDITION(&box);
static struct channel pipe = CHANNEL;
static int full;

static int left(int index) {
  resource_enq(&printer);
  resource_deq(&printer);
  channel_send(&pipe, 40 + index);
  monitor_enter(&box);
  if (!full) condition_wait(&filled);
  monitor_leave(&box);
  return 0;
}

static int right(int index) {
  assert(channel_receive(&pipe) + index == 41);
  monitor_enter(&box);
  full = 1;
  condition_signal(&filled);
  assert(!condition_queued(&filled));
  monitor_leave(&box);
  return 9;
}

static int serve(void);
static struct task server = TASK(serve);
static struct entry twice = ENTRY(&server), thrice = ENTRY(&server);

static int serve(void) {
  entry_finish(&twice, 2 * entry_accept(&twice));
  struct alternative open[] = {{&twice, 2}, {&thrice, 3}};
  int tag, parameter = entry_select(open, 2, 0, &tag);
  entry_finish(&thrice, tag * parameter);

  int text[MESSAGE_WORDS], sender, buffer = wait_message(text, &sender);
  text[0] += sender;
  send_answer(buffer, text);
  return 0;
}

int main(void) {
  int (*const both[])(int) = {left, right};
  assert(par_run(both, 2) == 9);

  int result, pid = task_start(&server, 0);
  assert(entry_call(&twice, 4, &result) == 0 && result == 8);
  assert(entry_call(&thrice, 4, &result) == 0 && result == 12);
  int text[MESSAGE_WORDS] = {6};
  assert(wait_answer(send_message(pid, text), text) == ANSWER_REAL && text[0] == 7);
  return 0;
}
