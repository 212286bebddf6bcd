#include "runtime.h"

HOOK(set_stamps) {
    (void)call;
    return LET_BY;
}
