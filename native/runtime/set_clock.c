#include "runtime.h"

HOOK(set_clock) {
    (void)call;
    return LET_BY;
}

HOOK(adjust_clock) {
    (void)call;
    return LET_BY;
}
