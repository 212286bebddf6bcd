#include "proc.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int open_proc(u32 tid, const char *name, int flags) {
    char path[64];
    snprintf(path, sizeof(path), "/proc/%u/%s", tid, name);
    return open(path, flags);
}

ssize_t read_proc(u32 tid, const char *name, char *text, size_t bytes) {
    int file = open_proc(tid, name, O_RDONLY);
    ssize_t got = file < 0 ? -1 : read(file, text, bytes - 1);
    text[got < 0 ? 0 : got] = 0;
    if (file >= 0)
        close(file);
    return got;
}
