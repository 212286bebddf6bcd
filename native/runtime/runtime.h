/*
 * The runtime lives inside other programs, and none may be able to tell.
 *
 * - It has no C library, thread, descriptor, signal handler or mask, and takes no lock: any of it
 *   can be interrupted by a handler that enters it again. The one exception is the hold on an
 *   io_uring ring, which is given up after a second.
 * - It runs on the program's stack, of which a goroutine can spare about 500 bytes.
 * - It reads no pointer that the kernel has not read first, so that a bad one gives EFAULT.
 * - Under a seccomp filter it makes only the call that the program made. The one exception is the
 *   mmap that asks the gate, once the program has mapped a library under that filter.
 */
#pragma once

#include <asm/errno.h>

#include "../abi/ask.h"
#include "../abi/catalogue.h"
#include "../abi/runtime.h"
#include "../arch/x86/runtime/inside.h"

#pragma GCC visibility push(hidden)

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define BARRIER() __asm__ volatile("" ::: "memory")
#define NOW(place) (*(const volatile __typeof__(place) *)&(place))
#define OUT_OF_LINE __attribute__((noinline))

/* Placed by runtime.lds. */
extern const struct hg_directory code_start;
extern struct hg_state state;
extern const struct hg_catalogue catalogue;
extern const struct hg_board board;

HG_INLINE const struct hg_page *current_page(void) {
    return &board.pages[NOW(state.head.pages[NOW(state.head.page_choice)])];
}

HG_INLINE bool is_on_private_clock(void) {
    return NOW(current_page()->clock_id);
}

HG_INLINE u32 version_of(const struct hg_page *page) {
    BARRIER();
    u32 version = NOW(page->version);
    BARRIER();
    return version;
}

/* The clock at one moment. */
struct view {
    const struct hg_page *page;
    u32 version;
};

HG_INLINE struct view look_at_clock(void) {
    const struct hg_page *page = current_page();
    return (struct view){page, version_of(page)};
}

HG_INLINE bool is_current(struct view view) {
    return view.page == current_page() && view.version == version_of(view.page);
}

HG_INLINE const struct hg_line *line_of(struct view view) {
    return &view.page->lines[view.version & 1];
}

HG_INLINE bool has_failed(long result) {
    return (word)result > -4096ul;
}

/* A hook either answers the call, or lets it be made where it stands, with the same registers. */
enum outcome { LET_BY, ANSWERED };

HG_INLINE enum outcome answer(struct call *call, long result) {
    call->words.number = result;
    return ANSWERED;
}

/* `name` is an hg_call_name. */
#define HOOK(hook)                                                                                 \
    enum outcome hook_##hook(struct call *call, u32 name __attribute__((unused)),                  \
                             bool is_older __attribute__((unused)))
#define DECLARE_HOOK(name, hook, ...) HOOK(hook);
HG_CALLS(DECLARE_HOOK)

#pragma GCC visibility pop
