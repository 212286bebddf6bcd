/* Carries out one request from the BPF programs, and ends its hold. */
#pragma once

#include "../../bpf/hourglass.h"

/* Once its hold, if any, is claimed. */
void serve(const struct hg_request *request);
