/* Each way to read the time: through the C library, which uses the vDSO, and by system call. */
#pragma once

int run_reads(int argc, char **argv);
