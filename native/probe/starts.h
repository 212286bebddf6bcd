/* Starts programs from several parents at once, and watches them as a job-control shell does. */
#pragma once

int run_starts(int argc, char **argv);
