/* The gate's parent. It replaces a gate that dies or freezes, also while the daemon is down. */
#pragma once

/* Returns in each new gate, with a descriptor on which the guard asks for signs of life. */
int fork_under_guard(void);
