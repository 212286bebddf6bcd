/* A call's result as an errno value, and that value as a word. */
#pragma once

#include <errno.h>
#include <stdbool.h>
#include <string.h>

static inline int errno_if(bool failed) {
    return failed ? errno : 0;
}

static inline const char *errno_name(int error) {
    return strerrorname_np(error) ?: "unknown-error";
}
