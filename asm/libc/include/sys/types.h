// POSIX's types.
#pragma once

#include <__common.h>
