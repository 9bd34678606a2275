// assert is one instruction on the caller's own line. This header may be included again with another NDEBUG.
#include <__common.h>

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(...) ((__VA_ARGS__) ? (void)0 : __FAIL("assert(" #__VA_ARGS__ ") failed"))
#endif

#ifndef static_assert
#define static_assert _Static_assert
#endif
