/* Written into a new program's vDSO, where space is scarce. It maps the runtime and starts it. */
#include <linux/fcntl.h>

#include "../abi/boot.h"
#include "auxv.h"
#include "send_ask.h"

#define TRIES 200
#define PAUSE_NS 25000000

static __attribute__((noinline)) long call3(word number, word first, word second, word third) {
    return CALL(number, first, second, third);
}

static __attribute__((noinline)) bool map(word at, word bytes, word protection, word flags,
                                          word file, word offset) {
    return at == (word)CALL(OWN_MMAP, at, bytes, protection, flags | MAP_FIXED_NOREPLACE, file,
                            offset / hg_mmap_unit_bytes(HG_IS_COMPAT));
}

HG_INLINE bool map_runtime(const struct hg_boot *boot, word at) {
    long runtime = call3(__NR_openat, AT_FDCWD, (word)boot->runtime_path, O_RDONLY);
    long board = call3(__NR_openat, AT_FDCWD, (word)boot->board_path, O_RDONLY);
    bool mapped = map(at, HG_CODE_BYTES, PROT_READ | PROT_EXEC, MAP_PRIVATE, runtime,
                      HG_IS_COMPAT * HG_CODE_BYTES) &&
                  map(at + HG_CATALOGUE_AT, HG_CATALOGUE_ROOM_BYTES, PROT_READ, MAP_SHARED, runtime,
                      HG_FILE_CATALOGUE_AT) &&
                  map(at + HG_BOARD_AT, HG_BOARD_ROOM_BYTES, PROT_READ, MAP_SHARED, board, 0) &&
                  map(at + HG_STATE_AT, HG_STATE_ROOM_BYTES, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    call3(__NR_close, runtime, 0, 0);
    call3(__NR_close, board, 0, 0);
    return mapped;
}

/* Gives the program's entry point. */
word load_runtime(word *stack, const struct hg_boot *boot) {
    word at = boot->signpost.runtime;
    if (map_runtime(boot, at)) {
        word start = at + ((const struct hg_directory *)at)->start;
        ((void (*)(const struct hg_boot *, word *))start)(boot, stack);
        return boot->entry;
    }
    for (u32 tries = TRIES; tries--;) {
        send_ask(&(struct hg_ask){.kind = HG_ASK_RUNTIME});
        if (*(const volatile u32 *)&boot->is_taken_over)
            return boot->entry;
        call3(__NR_nanosleep, (word)(long[]){0, PAUSE_NS}, 0, 0);
    }
    /* The vDSO's symbols lead nowhere, so the program must do without. */
    *find_auxv_entry(stack, AT_SYSINFO_EHDR) = AT_IGNORE;
    return boot->entry;
}
