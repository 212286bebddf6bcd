#include "areas.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "../base/proc.h"

/* "START-END r-xp OFFSET DEVICE INODE PATH" */
static bool parse_area(char *line, struct hg_area *area) {
    area->start = strtoull(line, &line, 16);
    area->bytes = strtoull(line + 1, &line, 16) - area->start;
    if (line[3] != 'x' || line[4] != 'p')
        return false;
    area->protection =
        PROT_EXEC | (line[1] == 'r' ? PROT_READ : 0) | (line[2] == 'w' ? PROT_WRITE : 0);
    area->offset = strtoull(line + 5, &line, 16);
    area->plan_at = 0;
    line = strchr(line + 1, ' ');
    return line && strtoull(line, NULL, 10);
}

bool list_areas(const struct target *target, u64 start, u64 end, struct hg_area **areas,
                size_t *count) {
    FILE *maps = fdopen(open_proc(target->tid, "maps", O_RDONLY), "r");
    struct hg_area area = {0};
    char *line = NULL;
    size_t room = 0;
    *count = 0;
    *areas = malloc(MOST_AREAS * sizeof(area));
    bool is_whole = maps && *areas;
    while (is_whole && area.start < end && getline(&line, &room, maps) > 0)
        if (parse_area(line, &area) && area.start < end && area.start + area.bytes > start &&
            (is_whole = *count < MOST_AREAS))
            (*areas)[(*count)++] = area;
    free(line);
    if (maps)
        fclose(maps);
    return is_whole;
}
