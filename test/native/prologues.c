/* Moving the first instructions of a vDSO's routine. */
#include "../../native/arch/x86/gate/prologues.h"
#include "decoding.h"
#include "own_vdso.h"
#include "random.h"

#define VDSO 0xf7f00000
#define COPY 0xf7e00000

/* Sets `copy` to read what was written. ASan sees an access past either buffer. */
static bool move(const void *code, u32 size, u32 routine, bool compat, struct cursor *copy) {
    static u8 room[64];
    u8 *vdso = memcpy(malloc(size), code, size);
    struct hg_pen pen = {room, COPY};
    bool is_moved = move_prologue(vdso, size, VDSO, routine, &pen, compat);
    free(vdso);
    *copy = (struct cursor){room, pen.next, COPY, compat};
    return is_moved;
}

#define MOVE(text, compat, copy) move(text, sizeof(text) - 1, 0, compat, copy)

static void check_same_code(const u8 *vdso, u32 size, u32 routine, struct cursor copy) {
    struct cursor original = {vdso + routine, vdso + size, VDSO + routine, copy.compat};
    while (original.next < vdso + routine + HG_JUMP_BYTES) {
        struct step was = take_step(&original), is = expect_step(&copy, was.is.mnemonic);
        CHECK(is.is.length == was.is.length);
        if (!(was.is.attributes & ZYDIS_ATTRIB_IS_RELATIVE))
            CHECK(!memcmp(copy.next - is.is.length, original.next - is.is.length, is.is.length));
        else if (was.is.raw.imm[0].is_relative)
            CHECK((u32)address_in(is, 0) == (u32)address_in(was, 0));
    }
    CHECK(read_jump(&copy) == original.address && copy.next == copy.end);
}

static void moves_the_routines_of_this_kernel(void) {
    struct image *image = copy_own_vdso();
    struct cursor copy;
    CHECK(find_routines(image));
    for (u32 entry = 0; entry < HG_READS; entry++) {
        CHECK(!is_redirected(image->bytes, image->size, image->routines[entry]));
        CHECK(move(image->bytes, image->size, image->routines[entry], false, &copy));
        check_same_code(image->bytes, image->size, image->routines[entry], copy);
    }
}

static void keeps_what_is_relative_pointing_to_the_same_place(void) {
    struct cursor copy;
    CHECK(MOVE("\x55\x48\x8d\x05\x00\xf0\xff\xff", false, &copy)); /* push; lea -0x1000(%rip) */
    expect_step(&copy, ZYDIS_MNEMONIC_PUSH);
    CHECK(address_in(expect_step(&copy, ZYDIS_MNEMONIC_LEA), 1) == VDSO + 8 - 0x1000);
    CHECK(read_jump(&copy) == VDSO + 8);
    CHECK(MOVE("\xe9\x10\x00\x00\x00", false, &copy) && read_jump(&copy) == VDSO + 5 + 0x10);
}

static void gives_i386_code_its_former_address(void) {
    struct cursor copy;
    CHECK(MOVE("\xe8\x00\x00\x00\x00\x8b\x1c\x24\xc3", true, &copy)); /* call; mov (%esp),%ebx */
    struct step step = expect_step(&copy, ZYDIS_MNEMONIC_MOV);
    CHECK(step.operands[0].reg.value == ZYDIS_REGISTER_EBX && constant_in(step, 1) == VDSO + 5);
    CHECK(read_jump(&copy) == VDSO + 5);
    CHECK(MOVE("\xe8\x00\x00\x00\x00\x58\xc3", true, &copy)); /* call; pop %eax */
    CHECK((u32)constant_in(expect_step(&copy, ZYDIS_MNEMONIC_PUSH), 0) == VDSO + 5);
    CHECK(read_jump(&copy) == VDSO + 5);
}

static void refuses_what_cannot_move(void) {
    struct cursor copy;
    CHECK(!MOVE("\x74\x02\x90\x90\x90", false, &copy));                /* A short branch. */
    CHECK(!MOVE("\xe8\x00\x00\x00\x00\xc3", false, &copy));            /* A call. */
    CHECK(!MOVE("\xe8\x00\x00\x00\x00\x90\x90\x90\xc3", true, &copy)); /* Not for an address. */
    CHECK(!MOVE("\xe8\x00\x10\x00\x00", true, &copy));                 /* Out of the vDSO. */
    CHECK(!MOVE("\x90\x90\x90\x90", false, &copy));
    CHECK(!MOVE("\x90\x48\x8d\x05\x00", false, &copy));
}

static void knows_a_jump_that_leaves(void) {
    CHECK(!is_redirected((const u8 *)"\xe9\x00\x00\x00\x00\xc3", 6, 0));
    CHECK(is_redirected((const u8 *)"\xe9\x01\x00\x00\x00\xc3", 6, 0));
    CHECK(is_redirected((const u8 *)"\xe9\xfa\xff\xff\xff\xc3", 6, 0));
    CHECK(!is_redirected((const u8 *)"\x90\x90\x90\x90\x90\xe9", 6, 5));
}

static void moves_any_bytes_faithfully_or_not_at_all(void) {
    u32 moved = 0;
    REPEAT(20000) {
        u8 code[24];
        struct cursor copy;
        for (u32 at = 0; at < sizeof(code); at++)
            code[at] = random_word();
        u32 routine = random_in(0, sizeof(code) - 1);
        if (move(code, sizeof(code), routine, random_in(0, 1), &copy))
            check_same_code(code, sizeof(code), routine, copy), moved++;
    }
    CHECK(moved > 1000);
}

int main(void) {
    moves_the_routines_of_this_kernel();
    keeps_what_is_relative_pointing_to_the_same_place();
    gives_i386_code_its_former_address();
    refuses_what_cannot_move();
    knows_a_jump_that_leaves();
    moves_any_bytes_faithfully_or_not_at_all();
}
