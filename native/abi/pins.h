/*
 * A pin makes one stamp read as one private time, where a program has set a time that no stamp
 * would give by arithmetic. The gate makes pins; the daemon frees them, and keeps a named clock's.
 */
#pragma once

#include "../types.h"

#define HG_PIN_BITS 17
#define HG_PIN_REACH 64 /* A pin lies within this many slots of its home. */
#define HG_PIN_SLOTS ((1 << HG_PIN_BITS) + HG_PIN_REACH)
#define HG_HOMES_PER_MARK 4

struct hg_pin {
    u64 stamp_ns; /* 0 in a slot that has never been used. */
    u64 born_ns;  /* Tells the history. Written last, and 0 in a free slot. */
    /* Histories of one birth can part. It holds in those that were on this line when it was made.
     */
    u64 made_ns, line_ns;
    s64 sec;
    u32 nsec;
    u32 uid; /* Who asked for it. */
};

#define HG_PIN_BYTES sizeof(struct hg_pin)

struct hg_pins {
    /* A bit for the homes that have had a pin, so that few readers need look at the slots. */
    u8 marks[(1 << HG_PIN_BITS) / HG_HOMES_PER_MARK / 8];
    struct hg_pin slots[HG_PIN_SLOTS];
};

HG_INLINE u32 hg_home_of(u64 stamp_ns) {
    return ((u32)stamp_ns ^ (u32)(stamp_ns >> 32)) * HG_SCATTER >> (32 - HG_PIN_BITS);
}

/* The first slot from `pin` on, and within reach, that has the stamp in a history of this birth. */
HG_INLINE const struct hg_pin *hg_next_pin(const struct hg_pins *pins, const struct hg_pin *pin,
                                           u64 born_ns, u64 stamp_ns) {
    for (; pin < &pins->slots[hg_home_of(stamp_ns) + HG_PIN_REACH] && pin->stamp_ns; pin++)
        if (pin->stamp_ns == stamp_ns && *(const volatile u64 *)&pin->born_ns == born_ns)
            return pin;
    return NULL;
}

/* All pins of one stamp and birth have the same time. */
HG_INLINE const struct hg_pin *hg_first_pin(const struct hg_pins *pins, u64 born_ns, u64 stamp_ns) {
    u32 home = hg_home_of(stamp_ns), mark = home / HG_HOMES_PER_MARK;
    return pins && pins->marks[mark / 8] >> mark % 8 & 1
               ? hg_next_pin(pins, &pins->slots[home], born_ns, stamp_ns)
               : NULL;
}

/* For one writer at a time. False when there is no room, or the stamp reads as something else. */
HG_INLINE bool hg_add_pin(struct hg_pins *pins, struct hg_pin wanted) {
    u32 home = hg_home_of(wanted.stamp_ns), mark = home / HG_HOMES_PER_MARK;
    struct hg_pin *free_slot = NULL;
    for (u32 slot = home; slot < home + HG_PIN_REACH; slot++) {
        struct hg_pin *pin = &pins->slots[slot];
        if (pin->stamp_ns == wanted.stamp_ns && pin->born_ns == wanted.born_ns) {
            if (pin->sec != wanted.sec || pin->nsec != wanted.nsec)
                return false;
            if (pin->uid == wanted.uid && pin->line_ns == wanted.line_ns)
                return true;
        }
        /* Half of the slots are kept for root. */
        if (!pin->born_ns && !free_slot && (!wanted.uid || slot % 2))
            free_slot = pin;
    }
    if (!free_slot)
        return false;
    /* A reader stops at a slot that has never been used. */
    for (struct hg_pin *passed = &pins->slots[home]; passed < free_slot; passed++)
        passed->stamp_ns = passed->stamp_ns ?: 1;
    u64 born_ns = wanted.born_ns;
    wanted.born_ns = 0;
    *free_slot = wanted;
    __atomic_store_n(&free_slot->born_ns, born_ns, __ATOMIC_SEQ_CST);
    pins->marks[mark / 8] |= 1 << mark % 8;
    return true;
}
