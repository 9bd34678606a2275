// Types that several headers define.
#pragma once

#include <stddef.h>

typedef int ssize_t, pid_t, clockid_t;
typedef unsigned uid_t, gid_t, mode_t, useconds_t;
typedef long off_t, time_t, clock_t, suseconds_t;

struct timespec { time_t tv_sec; long tv_nsec; };
struct timeval { time_t tv_sec; suseconds_t tv_usec; };

// These five bytes and the operands that follow become one instruction of the machine's own.
#define __INSTRUCTION(opcode, variant, operands) ".byte 15, 4, " #opcode ", " #variant ", " #operands "; "
#define __OPERAND(n) "push{l} %" #n "; "
#define __FAIL(text) \
  __extension__({ __asm__ __volatile__(__INSTRUCTION(125, 0, 1) __OPERAND(0) : : "ri"(text) : "memory"); __builtin_unreachable(); })

#define __INLINE static __inline__ __attribute__((always_inline, unused))
