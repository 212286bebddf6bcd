#include "pins.h"

#include <fcntl.h>
#include <pthread.h>

#include "../../abi/stamp_choice.h"
#include "../../now.h"
#include "board.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* A full disk would kill whoever touched a part of the board that has no space of its own. */
static bool has_space(void) {
    return board->pins_made ||
           !posix_fallocate(board_file.to_write, offsetof(struct hg_board, pins),
                            sizeof(board->pins));
}

/*
 * A line that the daemon is planning starts no sooner than the second in which it began to. The
 * lines that are there already are certain, and the pin is to be on the last that has begun.
 */
static u64 certain_moment(const struct hg_lens *lens, const struct hg_setting *setting) {
    u64 begun_ns = hg_start_of_line_at(lens, setting->now_ns);
    u64 changing_ns = (u64)setting->changing_sec * HG_BILLION;
    if (hg_is_settled(setting, setting->now_ns))
        return setting->now_ns;
    return begun_ns > changing_ns ? begun_ns : changing_ns;
}

bool make_pin(u32 page_number, u32 uid, const struct hg_moment *moment) {
    struct hg_page page, unused;
    struct hg_lens lens;
    struct hg_setting setting = {.now_ns = now_ns(CLOCK_REALTIME)};
    setting.changing_sec = __atomic_load_n(&board->changing_sec, __ATOMIC_SEQ_CST);
    copy_page(page_number, &page, &unused);
    hg_follow(&lens, board, &page, page.version);
    if (page.histories[page.version & 1].files == HG_FILES_SHIFT)
        hg_shift(&lens);
    if (moment->real_ns < lens.born_ns || moment->real_ns >= HG_NEVER_NS ||
        moment->nsec >= HG_BILLION)
        return false;
    struct hg_pin pin = hg_make_pin(&lens, certain_moment(&lens, &setting), moment->real_ns,
                                    (struct hg_time){moment->sec, moment->nsec}, uid);
    pthread_mutex_lock(&mutex);
    bool is_made = has_space() && hg_add_pin(&board->pins, pin);
    if (is_made)
        board->pins_made = board->pins_made + 1 ?: 1;
    else
        board->pins_refused++;
    pthread_mutex_unlock(&mutex);
    return is_made;
}
