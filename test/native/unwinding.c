/* The frame description of the waiting place. */
#include "../../native/arch/x86/gate/unwinding.h"
#include "own_vdso.h"

/* .eh_frame_hdr, whose offsets count from itself. */
struct table {
    u32 form, frames, count;
    struct {
        s32 code, description;
    } rows[];
};

struct description {
    u32 bytes, common;
    s32 code; /* From this field. */
    u32 code_bytes;
};

static u32 table_at, place;

static struct table *table_in(struct image *image) {
    return (void *)(image->bytes + table_at);
}

static bool add_place(struct image *image, bool compat) {
    return add_waiting_place(image->bytes, image->size, table_at, place, compat);
}

static void describes_the_place_and_keeps_the_table_sorted(bool compat) {
    struct image *image = copy_own_vdso();
    const struct table *table = table_in(image);
    const struct description *last = NULL;
    u32 count = table->count;
    CHECK(add_place(image, compat) && table->count == count);
    for (u32 row = 0; row < count; row++) {
        last = (const void *)table + table->rows[row].description;
        CHECK((const u8 *)&last->code + last->code == (const u8 *)table + table->rows[row].code);
        CHECK(!row || table->rows[row - 1].code < table->rows[row].code);
    }
    CHECK(table_at + table->rows[count - 1].code == place);
    CHECK(last->code_bytes == WAITING_PLACE_BYTES);
    CHECK(!memcmp(image->bytes + place, compat ? "\xcd\x80\x90\xc3" : "\x0f\x05\x90\xc3", 4));
}

static void refuses_what_does_not_fit(void) {
    struct image *image = copy_own_vdso();
    CHECK(!add_waiting_place(image->bytes, image->size, table_at, image->size - 3, false));
    CHECK(!add_waiting_place(image->bytes, image->size, image->size - 8, place, false));
    CHECK(!add_waiting_place(image->bytes, image->size, table_at + 1, place, false));
    table_in(image)->count = image->size / sizeof(table_in(image)->rows[0]);
    CHECK(!add_place(image, false));
    table_in(copy_own_vdso())->form++;
    CHECK(!add_place(image, false));
}

/* Rewriting such a description changes the table's count, after that has been checked. */
static void stays_in_bounds_when_a_description_covers_the_table(void) {
    for (s32 description = -64; description <= 64; description += sizeof(u32)) {
        struct image *image = copy_own_vdso();
        struct table *table = table_in(image);
        table->rows[table->count - 1].description = description;
        *(u32 *)(image->bytes + table_at + description) = 100;
        CHECK(!add_place(image, false) || image->bytes[place] == 0x0f);
    }
}

int main(void) {
    struct image *image = copy_own_vdso();
    table_at = section_named(image, ".eh_frame_hdr")->sh_offset;
    place = image->size - WAITING_PLACE_BYTES;
    describes_the_place_and_keeps_the_table_sorted(false);
    describes_the_place_and_keeps_the_table_sorted(true);
    refuses_what_does_not_fit();
    stays_in_bounds_when_a_description_covers_the_table();
}
