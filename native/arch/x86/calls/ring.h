/* io_uring. See ../calls.h. */
#pragma once

// clang-format off
#define HG_RING_CALLS(ROW)                                      \
    ROW(io_uring_setup, ring_setup, HG_NONE, 425, 425, HG_NONE) \
    ROW(io_uring_enter, ring_enter, HG_NONE, 426, 426, HG_NONE)
// clang-format on
