#include "handles.h"

#include <stdlib.h>
#include <string.h>

static char **handles;

void keep_handles(char **words) {
    handles = words;
}

const char *given(const char *name) {
    size_t length = strlen(name);
    for (char **entry = handles; *entry; entry++)
        if (!strncmp(*entry, name, length) && (*entry)[length] == '=')
            return *entry + length + 1;
    return "-1";
}

int handle(const char *name) {
    return atoi(given(name));
}
