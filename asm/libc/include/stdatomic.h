// The compiler's own. Clang's brings <stdint.h> with it, and many programs count on that.
#pragma once

#include <stdint.h>
#include_next <stdatomic.h>
