/* Stamps of which the kernel keeps only the seconds. */
#pragma once

#include "runtime.h"

/* As read_stamp() does. */
s64 read_whole_seconds(s64 sec);
