/* Gives each idle timeline a watcher, for as long as it has processes. */
#pragma once

/* Before an update, so that no traffic of a new idle timeline goes unnoted. */
void expect_idle_timelines(void);

/* After an update. One thread calls both. */
void watch_idle_timelines(void);
