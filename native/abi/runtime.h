/*
 * A runtime as the gate and the BPF programs see it: its code, its state, the catalogue and the
 * board, one after another. The layout is the same for 32-bit programs. A process can write to its
 * state, so nothing read from there is trusted.
 */
#pragma once

#include "../arch/x86/calls.h"
#include "board.h"
#include "fd_sets.h"
#include "layout.h"
#include "rings.h"
#include "timers.h"
#include "watched_files.h"

#define HG_EACH_READ(X) X(CLOCK_GETTIME) X(GETTIMEOFDAY) X(TIME)
enum hg_read { HG_EACH_READ(HG_ENUMERATOR) HG_READS };

/* The vDSO's routines that lead to the runtime. The last two are only in 32-bit programs. */
enum hg_entry { HG_CLOCK_GETTIME32 = HG_READS, HG_VSYSCALL, HG_ENTRIES };

/* At the start of the code, and counted from there: see native/runtime/runtime.lds. */
struct hg_directory {
    u32 routines[HG_ENTRIES];
    u32 enter, start;
    u32 waits_begin, waits_end; /* The code that can be on its way to a wait, by an old clock. */
    u32 after_wait, wait_again, taken_over;
};

/* "HGv4". The digit rises whenever layout.h or the state changes. */
#define HG_RUNTIME_MAGIC 0x34764748

/* What the gate fills in. */
struct hg_head {
    u32 magic;
    u8 page_choice; /* Only a single byte is sure to be written at once, so this picks the page. */
    u8 is_filtered; /* A call that the program does not make itself may kill it. */
    u8 is_sliced;   /* It has had a tracer, so the gate may be unable to interrupt its waits. */
    u8 is_whole;    /* All of its code has been looked at. */
    u32 pages[2];
    u16 tracks[3];        /* The first is HG_NO_TRACK. */
    u8 track_choice;      /* Picks one, and never the first again. */
    u8 has_read_track;    /* The runtime sets this one. */
    u64 vdso, vdso_bytes; /* 0 once it is unmapped. */
    u64 kernel[HG_ENTRIES];
    u64 waiting_place; /* A call instruction and a return, through which a stack can be unwound. */
};

#define HG_MODULES 32

struct hg_module {
    u64 start, trampolines;
    u32 pages, trampoline_bytes;
};

#define HG_SHARDS 16
#define HG_SHARD_WORDS 8

#define HG_LOG_ENTRIES 65536

struct hg_log_entry {
    u64 real_ns;
    s64 sec;
    u32 nsec;
    u32 tag; /* Written last. */
};

HG_INLINE u32 hg_log_tag(u32 position, enum hg_read call, bool altered) {
    return (position + 1) << 3 | call << 1 | altered;
}

struct hg_state {
    struct hg_head head;
    u32 log_end;
    u8 has_waited;
    u8 filters_added;
    u8 filters_asked_under; /* `filters_added` at its last ask under a filter, plus one. */
    u8 lacks_fine_polls;    /* ppoll or epoll_pwait2 has been refused. */
    u64 last_stat;          /* Under a filter, where the last answer was put right. */
    struct hg_module modules[HG_MODULES];
    u64 zeros[3];
    u64 counters[HG_SHARDS][HG_SHARD_WORDS]; /* Threads pick a cache line by their stack. */
    struct hg_watched_files watched_files;
    struct hg_rings rings;
    u32 passed_sec;     /* The real time has reached this. */
    u32 last_file_line; /* In its clock's history. */
    u8 hooked[1 << 16]; /* By the low half of a number: hg_name_call(), or 0 to let the call by. */
    struct hg_timer timers[HG_TIMER_KINDS][HG_TIMERS];
    struct hg_fd_sets fd_sets;
    struct hg_log_entry log[HG_LOG_ENTRIES];
};

_Static_assert(offsetof(struct hg_state, counters) % 64 == 0, "a shard is a cache line");
_Static_assert(sizeof(struct hg_state) <= HG_STATE_ROOM_BYTES, "the state fits");
_Static_assert(sizeof(struct hg_board) <= HG_BOARD_ROOM_BYTES, "the board fits");

#define HG_STATE_FIELD(runtime, field) ((runtime) + HG_STATE_AT + offsetof(struct hg_state, field))

HG_INLINE void hg_list_some_hooks(u8 *hooked, bool compat, bool are_later) {
#define HG_LIST_ROW(name, hook, argument, native, i386, older)                                     \
    if ((compat ? i386 : native) != HG_NONE && HG_IS_HOOKED_LATER(HG_CALL_##name) == are_later)    \
        hooked[(compat ? i386 : native) % HG_CALL_NUMBERS] = HG_CALL_##name;                       \
    if (compat && older != HG_NONE && HG_IS_HOOKED_LATER(HG_CALL_##name) == are_later)             \
        hooked[older % HG_CALL_NUMBERS] = HG_CALL_##name | HG_OLDER_CALL;
    HG_CALLS(HG_LIST_ROW)
}

/* Those that every process starts with. */
HG_INLINE void hg_list_hooks(u8 *hooked, bool compat) {
    hg_list_some_hooks(hooked, compat, false);
}
