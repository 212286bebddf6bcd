/* io_uring. See ../calls.h. */
#pragma once

// clang-format off
#define HG_RING_CALLS(ROW)                                            \
    ROW(io_uring_setup,    ring_setup,    HG_NONE, 425, 425, HG_NONE) \
    ROW(io_uring_enter,    ring_enter,    1,       426, 426, HG_NONE) \
    ROW(io_uring_register, ring_register, HG_NONE, 427, 427, HG_NONE)
// clang-format on
