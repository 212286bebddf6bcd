/* The gate's own threads, and their priority. */
#pragma once

#include <pthread.h>

#include "../../types.h"

/* Set in a thread that must end: only that lets go of a tracee which has not stopped. */
extern __thread bool must_end;
extern __thread bool is_ordinary;

bool start_thread(void *(*run)(void *), void *argument);
bool start_joinable_thread(pthread_t *thread, void *(*run)(void *), void *argument);
void run_in_own_thread(void *(*run)(void *), void *argument);

void become_urgent(void);
/* Threads started later inherit it. Should one never sleep, the kernel kills the gate. */
bool become_real_time(void);
/* For long work, which must not shut everything else out of a CPU. */
void become_ordinary(void);

/* Around short work in real time, for a thread that is ordinary whenever it sleeps. */
void begin_burst(void);
void end_burst(void);
