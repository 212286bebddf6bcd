#include "ask.h"

#include <linux/futex.h>

#include "reads.h"
#include "send_ask.h"

#define FIRST_TIMEOUT_NS 10000000
#define SCAN_TRIES 12 /* 40 seconds in all. */
#define OTHER_TRIES 8

HG_INLINE bool gate_will_come(void) {
    return (NOW(board.gate) | NOW(board.guard)) & FUTEX_TID_MASK;
}

static OUT_OF_LINE void await_change(const u32 *place, u32 seen) {
    static const long pause[2] = {0, FIRST_TIMEOUT_NS};
    if (state.head.is_filtered)
        relax();
    else
        CALL(__NR_futex, (word)place, FUTEX_WAIT, seen, (word)pause);
}

static OUT_OF_LINE void send(const struct hg_ask *question) {
    u8 filters = NOW(state.head.is_filtered) ? NOW(state.filters_added) + 1 : 0;
    send_ask(question);
    state.filters_asked_under = filters;
}

/* Found anew each time, which spares a goroutine's stack. */
HG_INLINE const u32 *answer_to(const struct hg_ask *question) {
    return &board.answers[hg_answer_index(question)];
}

/* An ask can be lost to a skipped hook, a dead gate or a user's quota, so it is repeated. */
enum hg_answer put_question(struct hg_ask *question) {
    s64 until_ns = real_ns(HG_MONOTONIC);
    u32 draw = ((u32)until_ns ^ stack_low_bits()) * HG_SCATTER >> 2;
    question->token = draw * HG_ANSWER_KINDS;
    for (u32 tries = 0; tries < (question->kind == HG_ASK_CODE ? SCAN_TRIES : OTHER_TRIES);
         tries++) {
        until_ns += (s64)FIRST_TIMEOUT_NS << tries;
        if (!gate_will_come())
            break;
        send(question);
        do {
            u32 seen = NOW(*answer_to(question));
            if (seen - question->token < HG_ANSWER_KINDS)
                return seen - question->token;
            await_change(answer_to(question), seen);
        } while (gate_will_come() &&
                 (NOW(*answer_to(question)) - question->token < HG_ANSWER_KINDS ||
                  real_ns(HG_MONOTONIC) < until_ns));
    }
    return HG_NO_ANSWER;
}

enum hg_answer ask(enum hg_ask_kind kind, word start, word bytes) {
    return put_question(&(struct hg_ask){.kind = kind, .start = start, .bytes = bytes});
}
