/*
 * The daemon's commands. Each is a line "ID WORD", and is answered with "ID ok" or "ID failed".
 * Those that answer a runtime's ask have its token as a third word, and are carried out at once.
 * A daemon ends the gate of an older release by `quit`, so that word must stay.
 */
#pragma once

#define EACH_COMMAND(X)                                                                            \
    X(ping)   /* Answered even while another command runs. */                                      \
    X(update) /* Bring all processes up to date. */                                                \
    X(watch)  /* Attach and detach the costly hooks. */                                            \
    X(self)   /* Bring the daemon itself up to date. */                                            \
    X(grant)  /* The write to a clock is done. */                                                  \
    X(refuse) /* It is not permitted. */                                                           \
    X(defer)  /* It takes longer, so the runtime is to ask again. */                               \
    X(quit)

#define COMMAND_ENUMERATOR(word) COMMAND_##word,
enum command_kind { EACH_COMMAND(COMMAND_ENUMERATOR) UNKNOWN_COMMAND };
