// Clocks. They all start at 0, and in the explorer they stay there.
#pragma once

#include <__common.h>

#define CLOCKS_PER_SEC 1000000L
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCK_PROCESS_CPUTIME_ID 2
#define CLOCK_THREAD_CPUTIME_ID 3
#define CLOCK_MONOTONIC_RAW 4
#define TIME_UTC 1

time_t time(time_t *place);
clock_t clock(void);
int clock_gettime(clockid_t clock, struct timespec *place);
int timespec_get(struct timespec *place, int base);
int nanosleep(const struct timespec *length, struct timespec *left);
