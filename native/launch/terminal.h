/* A terminal belongs to one session, so the sandbox gets its own, relayed to the caller's. */
#pragma once

#include <stdbool.h>

/* Returns the slave of a new pseudo-terminal that is set up like standard input. */
int terminal_open(void);
void terminal_start(void);
void terminal_resize(void);
/* Relays keys and output until one of the two descriptors is readable, and returns that one. */
int terminal_relay_until(int first, int second);
void terminal_finish(void);
bool terminal_is_ours(void);
void terminal_close_in_child(void);
