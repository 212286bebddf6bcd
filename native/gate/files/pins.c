#include "pins.h"

#include <fcntl.h>
#include <pthread.h>

#include "../../abi/stamps.h"
#include "board.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* A full disk would kill whoever touched a part of the board that has no space of its own. */
static bool has_space(void) {
    return board->pins_made ||
           !posix_fallocate(board_file.to_write, offsetof(struct hg_board, pins),
                            sizeof(board->pins));
}

bool make_pin(u32 page_number, u32 uid, const struct hg_moment *moment) {
    struct hg_page page, unused;
    struct hg_lens lens;
    copy_page(page_number, &page, &unused);
    hg_follow(&lens, board, &page, page.version);
    if (page.histories[page.version & 1].files == HG_FILES_SHIFT)
        hg_shift(&lens);
    if (moment->real_ns < lens.born_ns || moment->real_ns >= HG_NEVER_NS ||
        moment->nsec >= HG_BILLION)
        return false;
    struct hg_pin pin = {moment->real_ns, lens.born_ns, moment->sec, moment->nsec, uid};
    pthread_mutex_lock(&mutex);
    bool is_made = has_space() && hg_add_pin(&board->pins, pin);
    if (is_made)
        board->pins_made = board->pins_made + 1 ?: 1;
    else
        board->pins_refused++;
    pthread_mutex_unlock(&mutex);
    return is_made;
}
