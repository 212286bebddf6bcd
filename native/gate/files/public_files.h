/* The two files that every runtime maps. */
#pragma once

#include "../../abi/boot.h"

struct public_file {
    int to_write, to_read;
    char path[HG_PATH_BYTES]; /* Empty unless every process may safely open it by name. */
};

/* Makes it if it is missing. The first `allocated_bytes` are sure to have room on the disk. */
void open_public_file(struct public_file *file, const char *path, size_t bytes,
                      size_t allocated_bytes);
