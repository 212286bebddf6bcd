/* The descriptors and settings that the daemon passed as NAME=VALUE. */
#pragma once

void keep_handles(char **words);

const char *given(const char *name);

/* Negative when it was not given. */
int handle(const char *name);
