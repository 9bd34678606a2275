// Programs often include this and use none of it. The runtime has none of its functions.
#pragma once

#include <__common.h>
