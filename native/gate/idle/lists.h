/* Arrays that grow. Without memory the gate ends, and the guard starts another. */
#pragma once

#include <stdlib.h>

#include "../base/log.h"

#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count;                                                                              \
    }

#define FOR_EACH(item, list)                                                                       \
    for (typeof(*(list).items) *item = (list).items; item < (list).items + (list).count; item++)

/* The room doubles whenever the count is a power of two. */
static inline void *room_for_one_more(void *items, size_t count, size_t item_bytes) {
    if (count & (count - 1))
        return items;
    if (!(items = reallocarray(items, count ? 2 * count : 1, item_bytes)))
        die("allocate memory");
    return items;
}

#define APPEND(list, ...)                                                                          \
    ((list).items = room_for_one_more((list).items, (list).count, sizeof(*(list).items)),          \
     (list).items[(list).count++] = (__VA_ARGS__))
