#include "clock_writes.h"

#include "ask.h"
#include "reads.h"

long ask_to_write(enum hg_write write, const struct hg_time *time) {
    struct hg_ask question = {.kind = HG_ASK_SET_CLOCK, .moment = {.flags = write}};
    enum hg_answer reply = is_safe_to_ask() ? HG_ASK_AGAIN : HG_REFUSED;
    question.moment.real_ns = real_ns(HG_REALTIME);
    if (time)
        question.moment.sec = time->sec, question.moment.nsec = time->nsec;
    while (reply == HG_ASK_AGAIN)
        reply = put_question(&question);
    return reply == HG_DONE ? 0 : -EPERM;
}
