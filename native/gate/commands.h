/*
 * The daemon's commands. Each is a line "ID WORD", and is answered with "ID ok" or "ID failed".
 * A daemon ends the gate of an older release by `quit`, so that word must stay.
 */
#pragma once

#define EACH_COMMAND(X)                                                                            \
    X(ping)   /* Answered even while another command runs. */                                      \
    X(update) /* Bring all processes up to date. */                                                \
    X(watch)  /* Attach and detach the costly hooks. */                                            \
    X(self)   /* Bring the daemon itself up to date. */                                            \
    X(quit)

#define COMMAND_ENUMERATOR(word) COMMAND_##word,
enum command_kind { EACH_COMMAND(COMMAND_ENUMERATOR) UNKNOWN_COMMAND };
