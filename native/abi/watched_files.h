/* Part of a runtime's state: the files of /proc with dates in them that the process has open. */
#pragma once

#include "../types.h"

#define HG_WATCHED_FILES 16
#define HG_DATE_DIGITS 10

enum hg_proc_file {
    HG_PROC_STAT,
    HG_PROC_MSG,
    HG_PROC_SEM,
    HG_PROC_SHM,
    HG_PROC_UPTIME,
    HG_PROC_FILES
};

/* What one read leaves for the next, since a read can end anywhere in a line. */
struct hg_scan {
    u8 progress; /* Letters of the boot time's line, or fields of a table's. */
    u8 is_in_field;
    u8 held_from, held_to;     /* These of the digits have been read, but not handed over. */
    u8 digits[HG_DATE_DIGITS]; /* The private date. */
};

struct hg_watched_file {
    u32 name; /* Its descriptor plus one. */
    u8 kind;  /* hg_proc_file */
    u8 has_usual_path;
    struct hg_scan scan;
};

struct hg_watched_files {
    struct hg_watched_file all[HG_WATCHED_FILES];
};

_Static_assert(sizeof(struct hg_watched_files) == 320, "it is the same in a 32-bit program");
