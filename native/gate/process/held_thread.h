/* Takes over a thread that BPF has sent a SIGSTOP, so that its parent sees no stop. */
#pragma once

#include "../../../bpf/hourglass.h"
#include "tracee.h"

/* Wins the race against a stop that is on its way; catch_held must follow. */
void seize_early(const struct hg_request *request);

/* Gives SEIZED once the thread has stopped. It stays held, even if the gate dies now. */
enum seizure catch_held(struct tracee *tracee, const struct hg_request *request);

/* Leaves a caught thread stopped for us alone. Its hold stays open. False when it has ended. */
bool swallow_stop(struct tracee *tracee, const struct hg_request *request);

/* Ends the hold of a thread that we have not caught. */
void continue_held(const struct hg_request *request);
