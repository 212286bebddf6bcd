/* Access to another process's memory. Nothing read from there is trusted. */
#include <elf.h>
#include <sys/auxv.h>

#include "gate.h"

#define MAX_AUXV_BYTES 1024

int open_proc(u32 tid, const char *name, int flags) {
    char path[64];
    snprintf(path, sizeof(path), "/proc/%u/%s", tid, name);
    return open(path, flags);
}

/* Ends the text with a zero byte. */
ssize_t read_proc(u32 tid, const char *name, char *text, size_t bytes) {
    int file = open_proc(tid, name, O_RDONLY);
    ssize_t got = file < 0 ? -1 : read(file, text, bytes - 1);
    text[got < 0 ? 0 : got] = 0;
    if (file >= 0)
        close(file);
    return got;
}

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

/* The kernel gives each program its own address for these bytes. */
static bool runs_recorded_program(const struct target *target) {
    char auxv[MAX_AUXV_BYTES];
    ssize_t bytes = read_proc(target->tid, "auxv", auxv, sizeof(auxv));
    ssize_t word = target->process.flags & HG_COMPAT ? sizeof(u32) : sizeof(u64);
    for (ssize_t at = 0; at + 2 * word <= bytes; at += 2 * word) {
        u64 type = 0, value = 0;
        memcpy(&type, auxv + at, word);
        memcpy(&value, auxv + at + word, word);
        if (type == AT_RANDOM)
            return value == target->process.random_address;
    }
    return false;
}

/*
 * The descriptor stays with the memory that it was opened on. Checking after the open therefore
 * ensures that a write meant for one program never lands in the next, which might be setuid.
 */
bool open_target(struct target *target, u32 pid, u32 tid, const struct hg_request *hold) {
    target->tid = tid;
    if (!find_process(pid, &target->process))
        return false;
    target->memory = open_proc(tid, "mem", O_RDWR);
    if (target->memory < 0) {
        if (errno != ENOENT && errno != ESRCH)
            note_fault(pid, HG_WRITE_REFUSED);
        return false;
    }
    bool cannot_have_moved_on = hold && hold->hold == HG_HELD_IN_KERNEL && is_waiting(hold);
    if (cannot_have_moved_on || runs_recorded_program(target))
        return true;
    close_target(target);
    return false;
}

/* A read gives no bytes at all, and no error, once the memory has gone. */
bool is_alive(const struct target *target) {
    char byte;
    return pread(target->memory, &byte, sizeof(byte), target->process.random_address);
}

void close_target(struct target *target) {
    close(target->memory);
}
