/* Both builds of the runtime and of its stub, which the gate carries and puts into processes. */
#pragma once

#include "../../../types.h"

struct blob {
    const u8 *start, *end;
};

struct blob runtime_blob(bool compat);
struct blob stub_blob(bool compat);

static inline size_t size_of(struct blob blob) {
    return blob.end - blob.start;
}
