/*
 * hourglass-probe makes each time call for real and reports what happened, a JSON object a line.
 * `hourglass doctor`, the tests and the benchmarks judge the reports.
 */
#include <string.h>

#include "arguments.h"
#include "reads.h"
#include "starts.h"
#include "waits.h"

int main(int argc, char **argv) {
    const char *command = argc > 1 ? argv[1] : "(none)";

    if (strcmp(command, "read") == 0)
        return run_reads(argc - 2, argv + 2);
    if (strcmp(command, "wait") == 0)
        return run_waits(argc - 1, argv + 1);
    if (strcmp(command, "start") == 0)
        return run_starts(argc - 2, argv + 2);
    refuse("unknown command", command);
}
