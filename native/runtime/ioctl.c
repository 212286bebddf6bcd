/* Hands on the few ioctls that carry a date. */
#include <linux/ioctl.h>

#include "hardware_clock.h"
#include "packets.h"

#define HARDWARE_CLOCK_TYPE 'p'
#define SOCKET_TYPE 0x89

HOOK(ioctl) {
    u32 type = _IOC_TYPE((u32)call->words.args[1]);
    return type == HARDWARE_CLOCK_TYPE ? guard_hardware_clock(call)
           : type == SOCKET_TYPE       ? give_packet_time(call)
                                       : LET_BY;
}
