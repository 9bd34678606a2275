// BSD's functions for bytes and bits.
#pragma once

#include <stddef.h>

void bzero(void *to, size_t count);
int bcmp(const void *a, const void *b, size_t count);
int ffs(int bits);
int ffsl(long bits);
int ffsll(long long bits);
