// What programs written for the GenMC model checker call. Its hints about single accesses mean nothing here.
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

void __VERIFIER_assume(bool condition);
int __VERIFIER_nondet_int(void);
bool __VERIFIER_nondet_bool(void);

typedef pthread_t __VERIFIER_thread_t;

__INLINE pthread_t __VERIFIER_spawn(void *(*routine)(void *), void *argument) {
  pthread_t thread;
  pthread_create(&thread, 0, routine, argument);
  return thread;
}

__INLINE void *__VERIFIER_join(pthread_t thread) {
  void *result;
  pthread_join(thread, &result);
  return result;
}

#define __VERIFIER_spawn_symmetric(routine, argument, twin) __VERIFIER_spawn(routine, argument)
#define __VERIFIER_join_symmetric(thread) ((void)__VERIFIER_join(thread))

#define __VERIFIER_loop_begin() ((void)0)
#define __VERIFIER_spin_start() ((void)0)
#define __VERIFIER_spin_end(done) __VERIFIER_assume(done)
#define __VERIFIER_optional(statement) do { if (__VERIFIER_nondet_bool()) { statement; __VERIFIER_assume(0); } } while (0)
#define __VERIFIER_local_write(access) access
#define __VERIFIER_final_write(access) access
#define __VERIFIER_final_CAS(access) access
#define __VERIFIER_helped_CAS(access) access
#define __VERIFIER_helping_CAS(access) access
#define __VERIFIER_speculative_read(access) access
#define __VERIFIER_confirming_read(access) access
#define __VERIFIER_confirming_CAS(access) access
