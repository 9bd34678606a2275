// POSIX's types, and the others that glibc defines here.
#pragma once

#include <__common.h>

typedef signed char int8_t;
typedef short int16_t;
typedef int int32_t;
typedef long long int64_t;

#ifndef __STRICT_ANSI__
typedef unsigned char u_char, u_int8_t;
typedef unsigned short u_short, ushort, u_int16_t;
typedef unsigned int u_int, uint, u_int32_t;
typedef unsigned long u_long, ulong;
typedef unsigned long long u_int64_t;
#endif
