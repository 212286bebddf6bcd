/* The i386 numbers in calls.h are the system's. */
#include <asm/unistd_32.h>

#include "call_numbers.h"

static u32 either(u32 number, u32 otherwise) {
    return number == HG_NONE ? otherwise : number;
}

/* The form with 64-bit times or 32-bit ids, where the plain name stands for an older one. */
#define WIDER(name)                                                                                \
    either(SYSTEM_NUMBER(name##_time64), either(SYSTEM_NUMBER(name##64), SYSTEM_NUMBER(name##32)))

static void check_row(u32 name, u32 newer, u32 older, u32 plain, u32 wider) {
    if (name == HG_CALL_mmap)
        CHECK(newer == __NR_mmap2 && older == HG_NONE);
    else if (name == HG_CALL_newfstatat)
        CHECK(newer == __NR_fstatat64 && older == HG_NONE);
    else if (name == HG_CALL_select || name == HG_CALL_old_select)
        CHECK(newer == HG_NONE &&
              older == (name == HG_CALL_select ? __NR__newselect : __NR_select));
    else if (name == HG_CALL_semtimedop) /* The older form is only in `ipc`. */
        CHECK(newer == wider && older == HG_NONE);
    else if (older == HG_NONE)
        CHECK(agrees(newer, plain) && wider == HG_NONE);
    else
        CHECK(older == plain && newer == wider);
    CHECK(newer == HG_NONE || hg_name_call(newer, true) == name);
    CHECK(older == HG_NONE || hg_name_call(older, true) == (name | HG_OLDER_CALL));
}

#define CHECK_PLAIN(name, native, i386) CHECK(agrees(i386, SYSTEM_NUMBER(name)));
#define CHECK_HOOKED(name, hook, argument, native, i386, older)                                    \
    check_row(HG_CALL_##name, i386, older, SYSTEM_NUMBER(name), WIDER(name));

int main(void) {
    HG_CALLS(CHECK_HOOKED)
    HG_PLAIN_CALLS(CHECK_PLAIN)
    check_hooks(true);
}
