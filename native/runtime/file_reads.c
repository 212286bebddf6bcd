#include "runtime.h"

HOOK(stat) {
    (void)call;
    return LET_BY;
}

HOOK(statx) {
    (void)call;
    return LET_BY;
}
