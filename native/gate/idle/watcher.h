/* The watcher of one idle timeline: it leaps when all wait, and wakes those whose time has come. */
#pragma once

#include "crew.h"

/* A thread's body. It returns when the crew has gone, the timeline is not idle, or it must end. */
void *watch_crew(void *crew);
