/* A program's name, and the hashes by which rules match it (daemon/kernel/name-hash.ts). */
#pragma once

#include "maps.h"

#define FNV_OFFSET 0xcbf29ce484222325ull
#define FNV_PRIME 0x100000001b3ull

struct name_scan {
    struct hg_process *process;
    u32 characters;
};

static long hash_name_byte(u32 index, struct name_scan *scan) {
    struct hg_process *process = scan->process;
    u8 byte = process->name[index % HG_NAME_BYTES];
    if (!byte)
        return 1;
    process->name_hash = (process->name_hash ^ byte) * FNV_PRIME;
    scan->characters += (byte & 0xc0) != 0x80; /* UTF-8 continuation bytes start no character. */
    if (scan->characters <= HG_SHORT_NAME_LENGTH)
        process->short_name_hash = process->name_hash;
    return 0;
}

HG_FUNCTION void set_name(struct hg_process *process, const char *name) {
    struct name_scan scan = {.process = process, .characters = shared.zero};
    bpf_probe_read_kernel_str(process->name, HG_NAME_BYTES, name);
    process->name_hash = process->short_name_hash = FNV_OFFSET;
    bpf_loop(HG_NAME_BYTES, hash_name_byte, &scan, 0);
    process->flags &= ~(HG_PROTECTED_NAME | HG_NAME_GUESSED);
    for (u32 index = 0; index < HG_COUNT(shared.protected_names); index++)
        if (shared.protected_names[index] == process->name_hash) {
            process->flags |= HG_PROTECTED_NAME;
            return;
        }
}

HG_INLINE bool is_a_gate(const struct hg_process *process) {
    return process->name_hash == shared.gate_name;
}

struct path_scan {
    const char *text;
    u32 base;
};

static long find_base_name(u32 index, struct path_scan *scan) {
    char byte = scan->text[index % PATH_BYTES];
    if (byte == '/')
        scan->base = index + 1;
    return !byte;
}

HG_INLINE void set_name_from_path(struct hg_process *process, const struct path_buffer *path) {
    struct path_scan scan = {.text = path->text, .base = shared.zero};
    bpf_loop(PATH_BYTES, find_base_name, &scan, 0);
    set_name(process, path->text + scan.base % PATH_BYTES);
}
