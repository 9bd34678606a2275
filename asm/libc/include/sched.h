// Each thread has a CPU to itself, so priorities and affinities are accepted and make no difference.
#pragma once

#include <time.h>

#define SCHED_OTHER 0
#define SCHED_FIFO 1
#define SCHED_RR 2
struct sched_param { int sched_priority; };

typedef struct { unsigned long long __bits; } cpu_set_t;
#define CPU_ZERO(set) ((void)((set)->__bits = 0))
#define CPU_SET(cpu, set) ((void)((set)->__bits |= 1ULL << (cpu) % 64))
#define CPU_ISSET(cpu, set) ((int)((set)->__bits >> (cpu) % 64 & 1))

int sched_yield(void);
int sched_getcpu(void);
int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set);
