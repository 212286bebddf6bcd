#include "target.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "../base/log.h"
#include "../base/proc.h"
#include "../kernel/maps.h"

#define OPEN_TRIES 2

bool peek(const struct target *target, u64 address, void *data, size_t bytes) {
    return pread(target->memory, data, bytes, address) == (ssize_t)bytes;
}

bool poke(const struct target *target, u64 address, const void *data, size_t bytes) {
    return pwrite(target->memory, data, bytes, address) == (ssize_t)bytes;
}

/* With proc_mem.force_override=ptrace, only a tracer may write to read-only memory. */
void probe_write_route(void) {
    struct target self = {.memory = open_proc(getpid(), "mem", O_RDWR)};
    if (self.memory < 0)
        die("open /proc/self/mem");
    shared->writes_need_ptrace = !poke(&self, getauxval(AT_SYSINFO_EHDR), ELFMAG, SELFMAG);
    close_target(&self);
}

static bool is_same_program(const struct hg_process *one, const struct hg_process *other) {
    return one->pid == other->pid && one->start_ns == other->start_ns &&
           one->exec_id == other->exec_id;
}

/*
 * The descriptor stays with the memory that it was opened on. So if the thread runs the same
 * program before and after the open, a write meant for it cannot land in the next, which might be
 * setuid.
 */
bool open_target(struct target *target, u32 pid, u32 tid) {
    struct hg_inspection after;
    target->tid = tid;
    if (!find_process(pid, &target->process))
        return false;
    for (int attempt = 0; attempt < OPEN_TRIES; attempt++) {
        target->memory = open_proc(tid, "mem", O_RDWR);
        if (target->memory < 0) {
            if (errno != ENOENT && errno != ESRCH)
                report_fault(pid, HG_WRITE_REFUSED);
            return false;
        }
        bool is_loaded =
            inspect(tid, &after) && after.process.pid == pid && !after.facts.is_loading;
        bool is_same = is_loaded && is_same_program(&after.process, &target->process);
        if (is_loaded) {
            target->process = after.process;
            target->facts = after.facts;
        }
        if (is_same)
            return true;
        close_target(target);
        if (!is_loaded)
            break;
    }
    return false;
}

/* A thread's id or a descriptor, unlike its memory, may by now be another program's. */
bool is_still_target(const struct target *target, u32 tid) {
    struct hg_inspection now;
    return inspect(tid, &now) && !now.facts.is_loading &&
           is_same_program(&now.process, &target->process);
}

/* A read gives no bytes at all, and no error, once the memory has gone. */
bool is_alive(const struct target *target) {
    char byte;
    return pread(target->memory, &byte, sizeof(byte), target->process.random_address);
}

void close_target(struct target *target) {
    close(target->memory);
}
