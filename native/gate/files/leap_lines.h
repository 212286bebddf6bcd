/*
 * The lines that leaps add to a history. The daemon leaves blank lines after that of an idle clock,
 * and those that have been filled in count as part of the clock until it is written again.
 */
#pragma once

#include "../../../bpf/interface/clocks.h"
#include "../../abi/board.h"

void take_in_leaps(const struct hg_board *board, struct hg_clock *clock);

/*
 * Adds the line that follows the page's, and gives false without room for any, or beyond the year
 * 9999. Once all are filled in, the last is moved on. Pages that share a history each write the
 * same.
 */
bool add_leap(struct hg_board *board, const struct hg_clock *clock, const struct hg_page *page,
              s64 from_ns, s64 ns);
