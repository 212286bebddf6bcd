/* Writes the board: see abi/board.h. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "../../abi/ask.h"
#include "../../abi/board.h"
#include "public_files.h"

extern struct public_file board_file;
extern struct hg_board *board;

void open_board(const char *path);
void show_sign_of_life(enum hg_keeper keeper);

/* Takes over the pages that the last gate left. */
void list_pages(void);

/* The page of a private clock, or of the real time for 0. False when there is no room for it. */
bool find_page(u32 clock_id, u32 *page);

/* Between these two, processes are moved off the pages of clocks that have gone. */
void publish_pages(void);
void free_unused_pages(void);

/* True when some clock of the timeline reads stamps by its history. */
bool shows_file_times(u32 timeline);

/* Moves the timeline's pages on, with a line from a real time. False when none could be. */
bool leap_pages(u32 timeline, s64 from_ns, s64 ns);
void forget_former_pages(void);

/* Copies a page as it is now; `former` as it was before publish_pages or a leap. True when they
 * differ. */
bool copy_page(u32 page, struct hg_page *now, struct hg_page *former);

bool is_answered(const struct hg_ask *ask);
void answer_ask(const struct hg_ask *ask, enum hg_answer answer);

/* A runtime that has not read it yet repeats its ask. */
void withdraw_answer(const struct hg_ask *ask);
