/* What the gate and its guard have to say. It waits in a pipe while the daemon is down. */
#pragma once

__attribute__((format(printf, 1, 2))) void say(const char *format, ...);
__attribute__((noreturn)) void die(const char *action);

/*
 * Before this, what we say goes to the daemon that started us, which takes its end for the sign
 * that we are ready. A full pipe loses lines, and never blocks us.
 */
void speak_to_log(void);
