// Sleeping, writing, and facts about the system.
#pragma once

#include <__common.h>

typedef int intptr_t;

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define _SC_PAGESIZE 30
#define _SC_NPROCESSORS_CONF 83
#define _SC_NPROCESSORS_ONLN 84

ssize_t write(int file, const void *bytes, size_t count);
pid_t getpid(void);
#ifndef __SMPLAB_KERNEL__
unsigned sleep(unsigned seconds);
int usleep(useconds_t microseconds);
long sysconf(int name);
void _exit(int status) __attribute__((noreturn));
#endif
