// The clock, in microseconds.
#pragma once

#include <time.h>

int gettimeofday(struct timeval *place, void *zone);
