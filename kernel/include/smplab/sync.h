// The routines of kernel/sync/, for C. docs/synchronization.md says what each does.
// A routine that answers in two registers takes, as an extra last argument, a place for the second.
#pragma once

#include <smplab/kernel.h>

// ENQ and DEQ

struct resource { int owner; struct spin guard; struct waitq waiters; };
#define RESOURCE {.guard = SPINLOCK}

void resource_enq(struct resource *resource);
void resource_deq(struct resource *resource);

// Messages

#ifndef MESSAGE_WORDS
#define MESSAGE_WORDS 8
#endif
#define MESSAGE_SIZE (4 * MESSAGE_WORDS)
#define ANSWER_DUMMY 0
#define ANSWER_REAL 1

int send_message(int pid, const void *text);
long long __wait_message(void *room) __asm__("wait_message");
#define wait_message(room, ...) __both(__wait_message(room), __PLACE(__VA_ARGS__))
void send_answer(int buffer, const void *text);
int wait_answer(int buffer, void *room);

// Monitors

#define HOARE 0
#define MESA 1

struct monitor { int discipline, inside; struct spin guard; struct waitq newcomers, signallers; };
struct condition { struct monitor *monitor; struct waitq waiters; };
#define MONITOR(kind) {.discipline = (kind), .guard = SPINLOCK}
#define CONDITION(owner) {.monitor = (owner)}

void monitor_enter(struct monitor *monitor);
void monitor_leave(struct monitor *monitor);
void condition_wait(struct condition *condition);
void condition_signal(struct condition *condition);
int condition_queued(struct condition *condition);

// Rendezvous

struct task { void (*body)(void); int pid, ended; struct waitq callers, acceptor; };
struct entry { struct task *task; };
struct alternative { struct entry *entry; int tag; };
#define TASK(routine) {.body = (void (*)(void))(routine)}
#define ENTRY(owner) {.task = (owner)}

int task_start(struct task *task, long argument);
long long __entry_call(struct entry *entry, long parameter) __asm__("entry_call");
#define entry_call(entry, parameter, ...) __both(__entry_call(entry, (long)(parameter)), __PLACE(__VA_ARGS__))
long entry_accept(struct entry *entry);
void entry_finish(struct entry *entry, long result);
long long __entry_select(struct alternative *alternatives, int count, int otherwise) __asm__("entry_select");
#define entry_select(alternatives, count, otherwise, tag) __both(__entry_select(alternatives, count, otherwise), tag)

// Channels and PAR

struct channel_end { int user; void *guard, *next; };
struct channel { struct channel_end sender, receiver; struct spin guard; struct waitq first; };
#define CHANNEL {.guard = SPINLOCK}

void channel_send(struct channel *channel, long value);
long channel_receive(struct channel *channel);
int par_run(int (*const routines[])(int index), int count);
int par_for(int (*routine)(int index), int count);
