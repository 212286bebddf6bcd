/*
 * A wait on a track. Its private deadline is the truth, and the kernel's timeout only a way to
 * sleep:
 *
 *     do {
 *         put time_to_sleep(&wait) in the call;
 *         result = block_for(call, &wait);
 *     } while (result == -HG_WAIT_AGAIN || (result is a timeout && time_to_sleep(&wait)));
 */
#pragma once

#include "waits.h"

/*
 * Turns the length in `wait->deadline` into a deadline, or takes that from the gate if it has taken
 * the call over. False for a length of nothing or for ever, which is no concern of ours.
 */
bool begin_wait(const struct call *call, struct hg_wait *wait);

/* The real time to sleep for, which fits 32-bit seconds. It is 0 only once the deadline has come.
 */
s64 time_to_sleep(struct hg_wait *wait);

/* Turns the deadline into the private time that is left, which ends the note's use. */
void end_wait(struct hg_wait *wait);

/* For a call that we cannot wake or repeat. While the clock is paused it takes its own length. */
s64 time_to_sleep_once(struct hg_wait *wait);
