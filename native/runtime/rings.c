#include "runtime.h"

HOOK(ring_setup) {
    (void)call;
    return LET_BY;
}

HOOK(ring_enter) {
    (void)call;
    return LET_BY;
}
