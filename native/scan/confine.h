/* Limits what the scanner can do, before it reads a byte of the file. */
#pragma once

#include <stdbool.h>

/* Gives up root, and bounds what a hostile file can make this process spend. Sets errno. */
bool confine(void);
