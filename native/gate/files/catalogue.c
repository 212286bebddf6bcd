#include "catalogue.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "../../abi/layout.h"
#include "../../abi/plan.h"
#include "../../arch/x86/gate/blobs.h"
#include "../base/handles.h"
#include "../base/locks.h"
#include "../base/log.h"

#define FIRST_PLAN_AT 64
#define MOST_SECONDS_IN_LINE 40
#define FIELD_AT(field) (HG_FILE_CATALOGUE_AT + offsetof(struct hg_catalogue, field))

struct public_file runtime_file;

static struct hg_catalogue *catalogue;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* A crash of the machine may have left an entry without its plan. */
static u64 own_origin(void) {
    char boot[16] = {0};
    int file = open("/proc/sys/kernel/random/boot_id", O_RDONLY);
    if (file < 0 || read(file, boot, sizeof(boot) - 1) < 0)
        die("tell this boot from the last");
    close(file);
    return strtoull(given("build"), NULL, 16) ^ strtoull(boot, NULL, 16);
}

/* Running programs have the file mapped, so one of another build is replaced, never rewritten. */
void open_runtime_file(const char *path) {
    struct statvfs mount;
    u64 origin = 0, own = own_origin();
    int former = open(path, O_RDONLY | O_NOFOLLOW);
    bool is_ours = pread(former, &origin, sizeof(origin), FIELD_AT(origin)) > 0 && origin == own;
    close(former);
    if (!is_ours)
        unlink(path);
    open_public_file(&runtime_file, path, HG_FILE_CATALOGUE_AT + HG_CATALOGUE_ROOM_BYTES,
                     FIELD_AT(plans[FIRST_PLAN_AT]));
    u8 *bytes = mmap(NULL, HG_FILE_CATALOGUE_AT + sizeof(*catalogue), PROT_READ | PROT_WRITE,
                     MAP_SHARED, runtime_file.to_write, 0);
    if (bytes == MAP_FAILED)
        die("map the runtime file");
    catalogue = (void *)(bytes + HG_FILE_CATALOGUE_AT);
    for (u32 compat = 0; !is_ours && compat < 2; compat++)
        memcpy(bytes + compat * HG_CODE_BYTES, runtime_blob(compat).start,
               size_of(runtime_blob(compat)));
    catalogue->origin = own;
    if (fstatvfs(runtime_file.to_read, &mount) || mount.f_flag & ST_NOEXEC)
        runtime_file.path[0] = 0;
}

static size_t bytes_of(const struct hg_plan *plan) {
    return sizeof(*plan) + plan->site_count * sizeof(struct hg_site);
}

static u32 allot_space(size_t bytes) {
    u32 at = catalogue->next_plan_at ?: FIRST_PLAN_AT;
    if (at + bytes > HG_PLAN_SPACE_BYTES) {
        at = FIRST_PLAN_AT;
        for (u32 set = 0; set < HG_CATALOGUE_SETS; set++)
            for (u32 way = 0; way < HG_CATALOGUE_WAYS; way++)
                catalogue->entries[set][way].plan_at = 0;
        __atomic_add_fetch(&catalogue->edition, 1, __ATOMIC_SEQ_CST);
    }
    catalogue->next_plan_at = at + bytes;
    return at;
}

static u32 list_plan(const struct hg_file_name *name, const struct plan *plan) {
    size_t bytes = bytes_of(&plan->head);
    bool is_empty = !plan->head.site_count && !(plan->head.flags & ~HG_PLAN_COMPAT);
    pthread_mutex_lock(&mutex);
    u32 at = is_empty ? HG_EMPTY_PLAN_AT : allot_space(bytes);
    /* Not through the mapping, where a full disk would kill us. */
    if (!is_empty &&
        pwrite(runtime_file.to_write, plan, bytes, FIELD_AT(plans[at])) != (ssize_t)bytes)
        at = 0;
    struct hg_catalogue_entry *set = catalogue->entries[hg_set_of(name)], *entry = set;
    while (entry < set + HG_CATALOGUE_WAYS && entry->plan_at)
        entry++;
    if (entry == set + HG_CATALOGUE_WAYS)
        entry = set + catalogue->turn++ % HG_CATALOGUE_WAYS;
    __atomic_store_n(&entry->plan_at, 0, __ATOMIC_SEQ_CST);
    entry->name = *name;
    __atomic_store_n(&entry->plan_at, at, __ATOMIC_SEQ_CST);
    pthread_mutex_unlock(&mutex);
    return at;
}

static u32 look_up(const struct hg_file_name *name, struct plan *plan) {
    pthread_mutex_lock(&mutex);
    u32 at = hg_find_plan(catalogue, name);
    if (at)
        memcpy(plan, catalogue->plans + at, bytes_of((const void *)(catalogue->plans + at)));
    pthread_mutex_unlock(&mutex);
    return at;
}

/* The process can map another file there meanwhile, so the plan is listed for the one opened. */
static u32 scan_and_list(const char *path, struct plan *plan) {
    struct statx facts;
    char reopened[32];
    int named = open(path, O_PATH), file = -1;
    snprintf(reopened, sizeof(reopened), "/proc/self/fd/%d", named);
    if (!statx(named, "", AT_EMPTY_PATH, HG_NAME_FIELDS, &facts) && S_ISREG(facts.stx_mode))
        file = open(reopened, O_RDONLY | O_NONBLOCK);
    close(named);
    if (file < 0)
        return 0;
    struct hg_file_name name = hg_name_file(&facts);
    u32 at = look_up(&name, plan);
    if (!at && scan(file, plan))
        at = list_plan(&name, plan);
    close(file);
    return at;
}

void find_plan(const struct target *target, struct hg_area *area, struct plan *plan) {
    struct process_lock lock;
    struct statx facts;
    char path[80];
    snprintf(path, sizeof(path), "/proc/%u/map_files/%llx-%llx", target->tid, area->start,
             area->start + area->bytes);
    plan->head = (struct hg_plan){.flags = HG_PLAN_INCOMPLETE};
    area->plan_at = 0;
    area->edition = __atomic_load_n(&catalogue->edition, __ATOMIC_SEQ_CST);
    bool is_missing = statx(AT_FDCWD, path, 0, HG_NAME_FIELDS, &facts);
    if (is_missing ? errno == ENOENT || errno == ESRCH : !S_ISREG(facts.stx_mode)) {
        plan->head.flags = 0; /* It has been unmapped, or is a device. */
        return;
    }
    struct hg_file_name name = hg_name_file(&facts);
    if (is_missing || (area->plan_at = look_up(&name, plan)))
        return;
    /* One scan at a time for a user; for root, for a file. */
    u32 uid = target->process.ids.uid, line = SCANS | (uid ? uid * 2 + 1 : hg_set_of(&name) * 2);
    for (int second = 0; second < MOST_SECONDS_IN_LINE; second++)
        if (lock_process(&lock, line)) {
            area->plan_at = scan_and_list(path, plan);
            unlock_process(&lock);
            return;
        }
}
