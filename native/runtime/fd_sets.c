#include "fd_sets.h"

#include <linux/fcntl.h>

#include "timespecs.h"

#define WORD_BITS (8 * sizeof(word))
#define USUAL_SET_BYTES 128
#define NO_SLOT HG_FD_SET_SLOTS

HG_INLINE word *owner_of(u32 slot) {
    return (word *)&state.fd_sets.owners[slot];
}

HG_INLINE u32 first_choice(const struct call *call) {
    return ((u32)((word)call >> 4) * HG_SCATTER >> 16) % HG_FD_SET_SLOTS;
}

static u32 find_slot(const struct call *call, word owner) {
    for (u32 step = 0; step < HG_FD_SET_SLOTS; step++) {
        u32 slot = (first_choice(call) + step) % HG_FD_SET_SLOTS;
        if (NOW(*owner_of(slot)) == owner)
            return slot;
    }
    return NO_SLOT;
}

/* A select that is left by a jump or a cancellation never frees its slot, so any may be taken. */
HG_INLINE u32 take_slot(const struct call *call) {
    u32 slot = find_slot(call, (word)call);
    if (slot != NO_SLOT)
        return slot;
    while ((slot = find_slot(call, 0)) != NO_SLOT)
        if (__sync_bool_compare_and_swap(owner_of(slot), 0, (word)call))
            return slot;
    __atomic_store_n(owner_of(first_choice(call)), (word)call, __ATOMIC_SEQ_CST);
    return first_choice(call);
}

/* The count may be far more than the sets hold: the kernel stops at the highest descriptor. */
HG_INLINE u32 count_words(const struct call *call, word set, s32 descriptors) {
    word bytes = ((word)descriptors + WORD_BITS - 1) / WORD_BITS * sizeof(word);
    if (!set)
        return 0;
    if (bytes > HG_FD_SET_WORDS * sizeof(u32))
        bytes = state.head.is_filtered ? USUAL_SET_BYTES : HG_FD_SET_WORDS * sizeof(u32);
    if (!can_read(call, set, bytes < sizeof(u64) ? sizeof(u64) : bytes))
        bytes = can_read(call, set, sizeof(u64)) ? HG_PAGE_BYTES - set % HG_PAGE_BYTES : 0;
    return bytes / sizeof(u32);
}

void keep_fd_sets(const struct call *call, const word *args) {
    struct hg_fd_set_slot *slot = &state.fd_sets.slots[take_slot(call)];
    for (u32 set = 0, kept = 0; set < HG_SETS_IN_SELECT; set++) {
        u32 count = slot->counts[set] = count_words(call, args[1 + set], args[0]);
        for (u32 index = 0; index < count; index++)
            slot->words[kept++] = ((const u32 *)args[1 + set])[index];
    }
}

/*
 * The kernel refuses a closed descriptor, so a word that names no open one was beyond its reach. It
 * may be another variable, which the program has cleared itself.
 */
HG_INLINE bool is_part_of_set(u32 index, u32 bits) {
    for (; bits && !state.head.is_filtered; bits &= bits - 1)
        if (CALL(__NR_fcntl, index * 32 + __builtin_ctz(bits), F_GETFD) != -EBADF)
            return true;
    return bits;
}

/* Only what the kernel has cleared is written, and only while the slot is still ours. */
void restore_fd_sets(const struct call *call, const word *args) {
    u32 at = find_slot(call, (word)call);
    const struct hg_fd_set_slot *slot = &state.fd_sets.slots[at % HG_FD_SET_SLOTS];
    for (u32 set = 0, kept = 0; at != NO_SLOT && set < HG_SETS_IN_SELECT; set++) {
        u32 *words = (u32 *)args[1 + set], count = NOW(slot->counts[set]);
        for (u32 index = 0; index < count; index++) {
            u32 bits = NOW(slot->words[kept + index]);
            if (NOW(*owner_of(at)) != (word)call)
                return;
            if (bits && !words[index] && is_part_of_set(index, bits))
                words[index] = bits;
        }
        kept += count;
    }
}

void drop_fd_sets(const struct call *call) {
    u32 slot = find_slot(call, (word)call);
    if (slot != NO_SLOT)
        __sync_bool_compare_and_swap(owner_of(slot), (word)call, 0);
}
