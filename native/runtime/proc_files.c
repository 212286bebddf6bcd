#include "runtime.h"

HOOK(open) {
    (void)call;
    return LET_BY;
}
