/* The scanner's plans, by file. Only the gate writes here; every runtime maps it to read. */
#pragma once

#include <linux/stat.h>

#include "plan.h"

#define HG_CATALOGUE_SETS 1024
#define HG_CATALOGUE_WAYS 4
#define HG_PLAN_SPACE_BYTES (4 << 20)

struct hg_file_name {
    u64 device, inode, size, changed_ns;
};

#define HG_NAME_FIELDS (STATX_TYPE | STATX_INO | STATX_SIZE | STATX_CTIME)

HG_INLINE struct hg_file_name hg_name_file(const struct statx *file) {
    return (struct hg_file_name){
        (u64)file->stx_dev_major << 32 | file->stx_dev_minor, file->stx_ino, file->stx_size,
        (u64)file->stx_ctime.tv_sec * HG_BILLION + file->stx_ctime.tv_nsec};
}

struct hg_catalogue_entry {
    struct hg_file_name name;
    u32 plan_at; /* 0 while the entry is empty or being written. */
    u32 spare;
};

/* Most files have no sites, and share this plan. */
#define HG_EMPTY_PLAN_AT 8

struct hg_catalogue {
    u64 origin;  /* Plans hold only for the build that made them, and until the next boot. */
    u32 edition; /* Grows when the plans are dropped, before their space is used again. */
    u32 next_plan_at, turn, spare;
    struct hg_catalogue_entry entries[HG_CATALOGUE_SETS][HG_CATALOGUE_WAYS];
    u8 plans[HG_PLAN_SPACE_BYTES];
};

HG_INLINE u32 hg_set_of(const struct hg_file_name *name) {
    return (u32)(name->inode + name->device) % HG_CATALOGUE_SETS;
}

/* 0 when the file is not listed. */
HG_INLINE u32 hg_find_plan(const volatile struct hg_catalogue *catalogue,
                           const struct hg_file_name *name) {
    for (u32 way = 0; way < HG_CATALOGUE_WAYS; way++) {
        const volatile struct hg_catalogue_entry *entry = &catalogue->entries[hg_set_of(name)][way];
        u32 plan_at = entry->plan_at;
        if (plan_at && entry->name.inode == name->inode && entry->name.device == name->device &&
            entry->name.size == name->size && entry->name.changed_ns == name->changed_ns &&
            entry->plan_at == plan_at)
            return plan_at;
    }
    return 0;
}

HG_INLINE const struct hg_site *hg_sites_of(const struct hg_plan *plan) {
    return (const void *)(plan + 1);
}

/* A part of a file that is mapped as code. */
struct hg_area {
    u64 start, bytes, offset;
    u32 protection;
    u32 plan_at, edition;
    u32 spare;
};
