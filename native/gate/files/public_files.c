#include "public_files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../base/log.h"

/* Whoever could swap the file would run code in root's programs. */
static bool has_safe_and_open_folders(char *path) {
    struct stat folder;
    do {
        path = dirname(path);
        if (stat(path, &folder) || folder.st_uid || !(folder.st_mode & S_IXOTH) ||
            (folder.st_mode & (S_IWGRP | S_IWOTH) && !(folder.st_mode & S_ISVTX)))
            return false;
    } while (strcmp(path, "/"));
    return true;
}

void open_public_file(struct public_file *file, const char *path, size_t bytes,
                      size_t allocated_bytes) {
    file->to_write = open(path, O_RDWR | O_CREAT | O_NOFOLLOW, 0644);
    file->to_read = open(path, O_RDONLY | O_NOFOLLOW);
    if (file->to_write < 0 || file->to_read < 0 || fchmod(file->to_write, 0644) ||
        ftruncate(file->to_write, bytes) ||
        (errno = posix_fallocate(file->to_write, 0, allocated_bytes))) {
        say("cannot make %s: %s", path, strerror(errno));
        _exit(1);
    }
    char *whole = realpath(path, NULL);
    if (!whole || snprintf(file->path, sizeof(file->path), "%s", whole) >= HG_PATH_BYTES ||
        !has_safe_and_open_folders(whole))
        file->path[0] = 0;
    free(whole);
}
