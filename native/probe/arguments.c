#include "arguments.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char usage[] =
    "usage: hourglass-probe read [CALL...]\n"
    "       hourglass-probe wait [OPTION...] [CALL...]\n"
    "       hourglass-probe start PARENTS COUNT FROM TO\n"
    "start has PARENTS processes, side by side, each start COUNT programs that check at once\n"
    "that the time is from FROM to TO seconds.\n"
    "Without a CALL, every call is made. Waits run side by side, each in a thread.\n"
    "  --ms N        how far ahead the deadline is (300)\n"
    "  --from N      count from N seconds since 1970, instead of from now\n"
    "  --form FORM   absolute (on the wall clock; the default), monotonic or relative\n"
    "  --waiters N   threads for each call (1)\n"
    "  --spread N    start the threads evenly over N ms (0)\n"
    "  --after N     ms from when all are waiting to the action (100)\n"
    "  --then ACTION announce (print a line), wake, signal, restart (SA_RESTART) or cancel\n"
    "  --limit N     ms after which a wait counts as hung (--ms plus 3000)\n"
    "  --read-only   keep each deadline in read-only memory\n";

void refuse(const char *cause, const char *word) {
    fprintf(stderr, "hourglass-probe: %s: %s\n%s", cause, word, usage);
    exit(2);
}

long whole_number(const char *word) {
    char *end;
    long number = strtol(word, &end, 10);

    if (end == word || *end || number < 0 || number > INT32_MAX - HUNG_AFTER_MS)
        refuse("not a whole number in range", word);
    return number;
}

bool is_chosen(const char *name, int count, char **names) {
    for (int i = 0; i < count; i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return count == 0;
}
