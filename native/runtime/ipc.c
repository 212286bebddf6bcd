#include "runtime.h"

HOOK(ipc_control) {
    (void)call;
    return LET_BY;
}
