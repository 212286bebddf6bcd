#include "hardware_clock.h"

enum outcome guard_hardware_clock(struct call *call) {
    (void)call;
    return LET_BY;
}
