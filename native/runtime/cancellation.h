/* TFD_TIMER_CANCEL_ON_SET. */
#pragma once

#include "runtime.h"

/* For a `read` of any descriptor. */
enum outcome read_timer(struct call *call);
