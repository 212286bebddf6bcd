/* For comparing calls.h with whichever list of numbers has been included. */
#pragma once

#include <ctype.h>

#include "../../native/abi/runtime.h"
#include "check.h"

/* HG_NONE for a call that the system's headers lack, whose name is then left unexpanded. */
#define SYSTEM_NUMBER(name) number_in(EXPANDED_TEXT(__NR_##name))
#define EXPANDED_TEXT(macro) TEXT(macro)
#define TEXT(tokens) #tokens

/* Headers old enough to lack a call lack only those from here on, which all machines share. */
#define FIRST_SHARED_NUMBER 424

static inline u32 number_in(const char *text) {
    return isdigit(*text) ? atoi(text) : HG_NONE;
}

static inline bool agrees(u32 ours, u32 systems) {
    return ours == systems || (systems == HG_NONE && ours >= FIRST_SHARED_NUMBER);
}

/* The runtime's table of hooks names what hg_name_call() does, save those hooked later. */
static inline void check_hooks(bool compat) {
    u8 hooked[HG_CALL_NUMBERS] = {0};
    hg_list_hooks(hooked, compat);
    for (u32 number = 0; number < HG_CALL_NUMBERS; number++) {
        u32 name = hg_name_call(number, compat);
        CHECK(hooked[number] == (HG_IS_HOOKED_LATER(name & ~HG_OLDER_CALL) ? HG_CALL_OTHER : name));
    }
    CHECK(hg_name_call(HG_NONE, compat) == HG_CALL_OTHER);
}
