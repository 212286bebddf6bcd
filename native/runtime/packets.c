#include "packets.h"

HOOK(receive) {
    (void)call;
    return LET_BY;
}

enum outcome give_packet_time(struct call *call) {
    (void)call;
    return LET_BY;
}
