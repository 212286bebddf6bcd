#include "board.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "../../abi/layout.h"
#include "../../abi/line.h"
#include "../../now.h"
#include "../base/log.h"
#include "../kernel/maps.h"
#include "leap_lines.h"

/* The board grows by this many at a time. */
#define PAGES_AT_ONCE 256
#define PAGES HG_COUNT(board->pages)

struct public_file board_file;
struct hg_board *board;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static u32 clock_ids[PAGES], last_taken;
static struct hg_page formers[PAGES];
static enum { UNCHANGED, CHANGED, UNUSED } __attribute__((packed)) fates[PAGES];
static bool leapt[PAGES];

void open_board(const char *path) {
    open_public_file(&board_file, path, HG_BOARD_ROOM_BYTES,
                     offsetof(struct hg_board, pages[PAGES_AT_ONCE]));
    board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED, board_file.to_write, 0);
    if (board == MAP_FAILED ||
        (!board->home && getrandom(&board->home, sizeof(board->home), 0) < 0))
        die("map the board");
    if (board->pages_used < PAGES_AT_ONCE || board->pages_used > PAGES)
        board->pages_used = PAGES_AT_ONCE;
}

/* For the main thread, which has no other robust futex. */
void show_sign_of_life(enum hg_keeper keeper) {
    static struct robust_list_head list;
    static struct robust_list entry = {&list.list};
    u32 *word = keeper == HG_GATE ? &board->gate : &board->guard;
    list = (struct robust_list_head){{&entry}, (char *)word - (char *)&entry, NULL};
    if (!syscall(SYS_set_robust_list, &list, sizeof(list)))
        *word = getpid();
}

static union hg_short_cut short_cut_for(const struct hg_line *line) {
    if (line->flags & ~HG_LINE_WARPED || line->offset_nsec % 1000 ||
        line->offset_sec != (s32)line->offset_sec)
        return (union hg_short_cut){.nsec = HG_NO_SHORT_CUT};
    return (union hg_short_cut){.nsec = line->offset_nsec, .sec = line->offset_sec};
}

static bool is_same_line(const struct hg_line *one, struct hg_line other) {
    other.flags = (one->flags & ~HG_LINE_WARPED) | (other.flags & HG_LINE_WARPED);
    return !memcmp(one, &other, sizeof(other));
}

/* Readers retry when the version has moved, so none sees a line half written. */
static void publish_line(struct hg_page *page, struct hg_line line, struct hg_history history) {
    bool paced = line.rate_whole != 1 || line.rate_billionths || line.from_ns;
    line.flags = (line.flags & HG_LINE_WARPED) | (paced ? HG_LINE_PACED : 0) |
                 (page->lines[page->version & 1].flags & HG_LINE_LOGGED);
    page->lines[~page->version & 1] = line;
    page->histories[~page->version & 1] = history;
    __atomic_add_fetch(&page->version, 1, __ATOMIC_SEQ_CST);
}

/* Null is the real time. True when the line has changed. */
static bool write_page(struct hg_page *page, const struct hg_clock *clock) {
    struct hg_line line = clock ? clock->line : (struct hg_line){.rate_whole = 1};
    struct hg_history history = clock ? clock->history : (struct hg_history){0};
    if (line.from_ns <= (u64)now_ns(CLOCK_REALTIME))
        line.from_ns = 0;
    page->tai_sec = shared->tai_sec;
    page->timeline = clock ? clock->timeline : 0;
    page->keeps_deadlines = shared->closing;
    bool changes = !is_same_line(&page->lines[page->version & 1], line) || !page->version;
    if (changes || memcmp(&page->histories[page->version & 1], &history, sizeof(history))) {
        __atomic_add_fetch(&board->changes, 1, __ATOMIC_SEQ_CST);
        __atomic_store_n(&page->short_cut.word, HG_NO_SHORT_CUT, __ATOMIC_SEQ_CST);
        if (line.from_ns)
            publish_line(page, clock->earlier, history);
        publish_line(page, line, history);
    }
    struct hg_line *current = &page->lines[page->version & 1];
    bool is_logged = clock ? shared->log_altered : shared->log_unaltered;
    current->flags = (current->flags & ~HG_LINE_LOGGED) | (is_logged ? HG_LINE_LOGGED : 0);
    __atomic_store_n(&page->short_cut.word, short_cut_for(current).word, __ATOMIC_SEQ_CST);
    return changes;
}

void list_pages(void) {
    board->is_leaping = false;
    write_page(&board->pages[HG_REAL_PAGE], NULL);
    for (u32 page = 1; page < board->pages_used; page++)
        clock_ids[page] = board->pages[page].clock_id;
}

/*
 * 0 when all are taken, and the disk has no room for more. A process that could not be moved may
 * still read a free page, so that goes to the same user again, and not at once.
 */
static u32 take_page(u32 tenant) {
    for (u32 tried = 1; tried < board->pages_used; tried++) {
        last_taken = last_taken % (board->pages_used - 1) + 1;
        u32 former = board->pages[last_taken].tenant;
        if (!clock_ids[last_taken] && (!former || former == tenant))
            return last_taken;
    }
    u32 first = board->pages_used,
        used = first + PAGES_AT_ONCE < PAGES ? first + PAGES_AT_ONCE : PAGES;
    if (used == first ||
        posix_fallocate(board_file.to_write, 0, offsetof(struct hg_board, pages[used])))
        return 0;
    board->pages_used = used;
    return last_taken = first;
}

static const struct hg_clock *find_private_clock(u32 id, struct hg_clock *storage) {
    if (!hg_is_private(find_clock(id, storage)))
        return NULL;
    take_in_leaps(board, storage);
    return storage;
}

static void refresh_page(u32 page, const struct hg_clock *clock) {
    struct hg_page former = board->pages[page];
    if (write_page(&board->pages[page], clock) && fates[page] != CHANGED)
        formers[page] = former, fates[page] = CHANGED;
    else if (fates[page] == UNUSED)
        fates[page] = UNCHANGED;
}

bool find_page(u32 clock_id, u32 *found) {
    struct hg_clock storage;
    u32 page = clock_id ? 1 : HG_REAL_PAGE;
    pthread_mutex_lock(&mutex);
    const struct hg_clock *clock = find_private_clock(clock_id, &storage);
    u32 tenant = clock ? clock->owner_uid + 1 : 1;
    while (page < board->pages_used && clock_ids[page] != clock_id)
        page++;
    if (page == board->pages_used && (page = take_page(tenant))) {
        clock_ids[page] = board->pages[page].clock_id = clock_id;
        board->pages[page].tenant = tenant;
    }
    refresh_page(page, page ? clock : NULL);
    pthread_mutex_unlock(&mutex);
    *found = page;
    return page || !clock_id;
}

void publish_pages(void) {
    struct hg_clock storage;
    pthread_mutex_lock(&mutex);
    refresh_page(HG_REAL_PAGE, NULL);
    for (u32 page = 1; page < board->pages_used; page++) {
        const struct hg_clock *clock = find_private_clock(clock_ids[page], &storage);
        if (clock)
            refresh_page(page, clock);
        else if (clock_ids[page])
            fates[page] = UNUSED;
    }
    pthread_mutex_unlock(&mutex);
}

void free_unused_pages(void) {
    pthread_mutex_lock(&mutex);
    for (u32 page = 0; page < board->pages_used; page++) {
        if (fates[page] == UNUSED) {
            write_page(&board->pages[page], NULL);
            clock_ids[page] = board->pages[page].clock_id = 0;
        }
        fates[page] = UNCHANGED;
    }
    pthread_mutex_unlock(&mutex);
}

static bool is_on(u32 page, u32 timeline) {
    return clock_ids[page] && board->pages[page].timeline == timeline;
}

bool shows_file_times(u32 timeline) {
    for (u32 page = 1; page < board->pages_used; page++)
        if (is_on(page, timeline) &&
            board->pages[page].histories[board->pages[page].version & 1].files != HG_FILES_REAL)
            return true;
    return false;
}

bool leap_pages(u32 timeline, s64 from_ns, s64 ns) {
    struct hg_clock clock;
    bool has_leapt = false;
    pthread_mutex_lock(&mutex);
    for (u32 page = 1; page < board->pages_used; page++) {
        if (!is_on(page, timeline) || !hg_is_private(find_clock(clock_ids[page], &clock)) ||
            !add_leap(board, &clock, &board->pages[page], from_ns, ns))
            continue;
        take_in_leaps(board, &clock);
        refresh_page(page, &clock);
        leapt[page] = has_leapt = true;
    }
    pthread_mutex_unlock(&mutex);
    return has_leapt;
}

void forget_former_pages(void) {
    pthread_mutex_lock(&mutex);
    for (u32 page = 1; page < board->pages_used; page++) {
        if (leapt[page])
            fates[page] = UNCHANGED, leapt[page] = false;
    }
    pthread_mutex_unlock(&mutex);
}

bool copy_page(u32 page, struct hg_page *now, struct hg_page *former) {
    page = page < board->pages_used ? page : HG_REAL_PAGE;
    pthread_mutex_lock(&mutex);
    bool has_changed = fates[page] == CHANGED;
    *now = board->pages[page];
    *former = has_changed ? formers[page] : *now;
    pthread_mutex_unlock(&mutex);
    return has_changed;
}

static u32 *place_of_answer(const struct hg_ask *ask) {
    return &board->answers[hg_answer_index(ask)];
}

bool is_answered(const struct hg_ask *ask) {
    return ask->token && *place_of_answer(ask) - ask->token < HG_ANSWER_KINDS;
}

void answer_ask(const struct hg_ask *ask, enum hg_answer answer) {
    __atomic_store_n(place_of_answer(ask), ask->token + answer, __ATOMIC_SEQ_CST);
    syscall(SYS_futex, place_of_answer(ask), FUTEX_WAKE, INT_MAX);
}

void withdraw_answer(const struct hg_ask *ask) {
    __sync_bool_compare_and_swap(place_of_answer(ask), ask->token + HG_DONE, 0);
}
