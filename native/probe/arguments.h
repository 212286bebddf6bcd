/* Reads the words of the command line, and refuses bad ones. */
#pragma once

#include <stdbool.h>

/* What --limit adds to --ms by default. */
#define HUNG_AFTER_MS 3000

_Noreturn void refuse(const char *cause, const char *word);
long whole_number(const char *word);
/* True when `name` is among `names`, or there are none. */
bool is_chosen(const char *name, int count, char **names);
