/* Runs the chosen waits side by side, disturbs them as asked, and times them on CLOCK_MONOTONIC. */
#pragma once

int run_waits(int argc, char **argv);
