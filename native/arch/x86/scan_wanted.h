/* Which calls may need a hook. Each page with a site costs every process 4 KB and a fault. */
#pragma once

#include "scan_constants.h"

bool may_need_hook(const struct image *image, const struct constants *constants);
