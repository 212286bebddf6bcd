/* The 64-bit numbers in calls.h are the system's. */
#include <asm/unistd_64.h>

#include "call_numbers.h"

#define CHECK_PLAIN(name, native, i386) CHECK(agrees(native, SYSTEM_NUMBER(name)));
#define CHECK_HOOKED(name, hook, argument, native, i386, older)                                    \
    CHECK_PLAIN(name, native, i386)                                                                \
    CHECK(native == HG_NONE || hg_name_call(native, false) == HG_CALL_##name);

int main(void) {
    HG_CALLS(CHECK_HOOKED)
    HG_PLAIN_CALLS(CHECK_PLAIN)
    check_hooks(false);
}
