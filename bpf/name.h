/* A program's name, and the hashes by which rules match it (daemon/kernel/name-hash.ts). */
#pragma once

#include "maps.h"

#define FNV_OFFSET 0xcbf29ce484222325ull
#define FNV_PRIME 0x100000001b3ull

/* Hooks can be preempted, so they share no buffer, and read a text where it is. */
HG_INLINE u8 byte_at(const char *text, u32 index) {
    u8 byte = 0;
    bpf_probe_read_kernel(&byte, sizeof(byte), text + index % PATH_BYTES);
    return byte;
}

struct name_scan {
    const char *text;
    struct hg_name_hashes *hashes;
    u32 characters;
};

static long hash_name_byte(u32 index, struct name_scan *scan) {
    struct hg_name_hashes *hashes = scan->hashes;
    u8 byte = byte_at(scan->text, index);
    if (!byte)
        return 1;
    hashes->whole = (hashes->whole ^ byte) * FNV_PRIME;
    scan->characters += (byte & 0xc0) != 0x80; /* UTF-8 continuation bytes start no character. */
    if (scan->characters <= HG_SHORT_NAME_LENGTH)
        hashes->start = hashes->whole;
    return 0;
}

HG_FUNCTION void hash_name(struct hg_name_hashes *hashes, const char *name) {
    struct name_scan scan = {.text = name, .hashes = hashes, .characters = shared.zero};
    hashes->whole = hashes->start = FNV_OFFSET;
    bpf_loop(HG_NAME_BYTES, hash_name_byte, &scan, 0);
}

HG_FUNCTION void note_protection(struct hg_process *process) {
    process->flags &= ~(HG_PROTECTED_NAME | HG_NAME_GUESSED);
    for (u32 index = 0; index < HG_COUNT(shared.protected_names); index++)
        if (shared.protected_names[index] == process->interpreter_hashes.whole) {
            process->flags |= HG_PROTECTED_NAME;
            return;
        }
}

/* Without `is_interpreter`, the one name serves as both. */
HG_INLINE void set_name(struct hg_process *process, const char *name, bool is_interpreter) {
    char *kept = is_interpreter ? process->interpreter : process->name;
    process->interpreter[0] = 0;
    bpf_probe_read_kernel_str(kept, is_interpreter ? HG_INTERPRETER_BYTES : HG_NAME_BYTES, name);
    hash_name(&process->interpreter_hashes, kept);
    if (!is_interpreter)
        process->name_hashes = process->interpreter_hashes;
    note_protection(process);
}

HG_INLINE bool is_a_gate(const struct hg_process *process) {
    return process->name_hashes.whole == shared.gate_name;
}

struct path_scan {
    const char *text;
    u32 base;
};

static long find_base_name(u32 index, struct path_scan *scan) {
    u8 byte = byte_at(scan->text, index);
    if (byte == '/')
        scan->base = index + 1;
    return !byte;
}

HG_FUNCTION u32 base_name_offset(const char *path) {
    struct path_scan scan = {.text = path, .base = shared.zero};
    bpf_loop(PATH_BYTES, find_base_name, &scan, 0);
    return scan.base;
}

HG_INLINE const char *base_name(const char *path) {
    return path + base_name_offset(path) % PATH_BYTES;
}

HG_INLINE bool is_script_for_env(const struct linux_binprm *program) {
    const u32 env = 'e' | 'n' << 8 | 'v' << 16;
    u32 name = 0;
    if ((u64)program->interp == (u64)program->filename)
        return false;
    bpf_probe_read_kernel(&name, sizeof(name), base_name(program->interp));
    return name == env;
}
