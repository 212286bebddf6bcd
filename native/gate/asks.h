/* Answers a runtime: see abi/ask.h. */
#pragma once

#include "../../bpf/hourglass.h"

/* True, with its hold claimed, when the ask has led to a hold that this thread must serve. */
bool serve_ask(const struct hg_request *request, struct hg_request *hold);
