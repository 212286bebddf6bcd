/* The code that leads from a site to the runtime, read back by a decoder. */
#include <string.h>

#include "../../native/arch/x86/rewrite/placement.h"
#include "../../native/arch/x86/rewrite/sites.h"
#include "decoding.h"
#include "random.h"

#define NOP 0x90
#define LOAD_ADDRESS "\x48\x8d\x35" /* lea DISTANCE(%rip),%rsi */
#define LOAD_ADDRESS_BYTES 7

static struct hg_site random_site(u32 window_bytes, bool compat) {
    struct hg_site site = {.number = random_in(0, 1) ? HG_NONE : 228,
                           .flags = random_in(0, 7),
                           .window_bytes = window_bytes,
                           .padding_at = random_in(-128, 127)};
    memset(site.original, NOP, sizeof(site.original));
    if (!compat && window_bytes >= LOAD_ADDRESS_BYTES && random_in(0, 1)) {
        site.relative_at = strlen(LOAD_ADDRESS);
        memcpy(site.original, LOAD_ADDRESS, site.relative_at);
        memcpy(site.original + site.relative_at, &(s32){random_in(-1e8, 1e8)}, sizeof(s32));
    }
    return site;
}

static struct hg_rewrite random_rewrite(const struct hg_site *site, bool compat) {
    const s64 reach = HG_REACH_BYTES, top = compat ? 0xff000000 : 0x7fff00000000;
    u64 call = random_in(compat ? HG_PAGE_BYTES : reach, top);
    u64 runtime = random_in(HG_PAGE_BYTES, top);
    u64 trampoline = compat ? (u64)random_in(HG_PAGE_BYTES, top) : call + random_in(-reach, reach);
    return (struct hg_rewrite){site, call, trampoline, runtime, runtime + 0x100, compat};
}

static void check_window(struct cursor *copy, const struct hg_rewrite *rewrite) {
    const struct hg_site *site = rewrite->site;
    struct cursor original = {site->original, site->original + site->window_bytes,
                              rewrite->call - site->window_bytes, rewrite->compat};
    while (original.next < original.end) {
        struct step was = take_step(&original), is = expect_step(copy, was.is.mnemonic);
        CHECK(was.is.mnemonic == ZYDIS_MNEMONIC_NOP || address_in(is, 1) == address_in(was, 1));
    }
}

static u32 flags_of(const struct hg_site *site) {
    return site->number == HG_NONE ? site->flags : site->flags | HG_SITE_CONSTANT;
}

/* These two give the address at which the runtime is told to resume. */
static u64 read_compat_way_in(struct cursor *cursor, const struct hg_rewrite *rewrite) {
    u64 resume = constant_in(expect_step(cursor, ZYDIS_MNEMONIC_PUSH), 0);
    CHECK(constant_in(expect_step(cursor, ZYDIS_MNEMONIC_PUSH), 0) == flags_of(rewrite->site));
    CHECK(read_jump(cursor) == rewrite->enter);
    return resume;
}

/* It may change only what the call instruction would. */
static struct step expect_write(struct cursor *cursor, ZydisMnemonic mnemonic, ZydisRegister to) {
    struct step step = expect_step(cursor, mnemonic);
    CHECK(step.operands[0].reg.value == to);
    return step;
}

static u64 read_native_way_in(struct cursor *cursor, const struct hg_rewrite *rewrite) {
    struct step number = expect_write(cursor, ZYDIS_MNEMONIC_MOVZX, ZYDIS_REGISTER_ECX);
    struct step table = expect_write(cursor, ZYDIS_MNEMONIC_MOV, ZYDIS_REGISTER_R11);
    struct step entry = expect_write(cursor, ZYDIS_MNEMONIC_MOVZX, ZYDIS_REGISTER_ECX);
    struct step let_by = expect_step(cursor, ZYDIS_MNEMONIC_JRCXZ);
    struct step resume = expect_write(cursor, ZYDIS_MNEMONIC_LEA, ZYDIS_REGISTER_RCX);
    struct step flags = expect_write(cursor, ZYDIS_MNEMONIC_MOV, ZYDIS_REGISTER_R11D);
    CHECK(number.operands[1].reg.value == ZYDIS_REGISTER_AX);
    CHECK(constant_in(table, 1) == HG_STATE_FIELD(rewrite->runtime, hooked));
    CHECK(entry.operands[1].mem.base == ZYDIS_REGISTER_R11);
    CHECK(entry.operands[1].mem.index == ZYDIS_REGISTER_RCX);
    CHECK(constant_in(flags, 1) == flags_of(rewrite->site));
    CHECK(read_far_jump(cursor) == rewrite->enter);
    CHECK(address_in(let_by, 0) == cursor->address);
    return address_in(resume, 1);
}

static void check_trampoline(const struct hg_rewrite *rewrite) {
    u8 code[HG_TRAMPOLINE_BYTES]; /* ASan sees a write past it. */
    const u32 restart_at = HG_RESTART_AT - HG_CALL_INSTRUCTION_BYTES;
    u64 after = rewrite->call + HG_CALL_INSTRUCTION_BYTES;
    hg_write_trampoline(code, rewrite);

    struct cursor cursor = {code, code + restart_at, rewrite->trampoline, rewrite->compat};
    check_window(&cursor, rewrite);
    u64 way_in = cursor.address;
    u64 resume = (rewrite->compat ? read_compat_way_in : read_native_way_in)(&cursor, rewrite);
    if (rewrite->site->window_bytes) {
        CHECK(resume == after && read_jump(&cursor) == rewrite->call);
    } else {
        CHECK(is_system_call(take_step(&cursor)));
        CHECK(resume == cursor.address && read_jump(&cursor) == after);
    }

    cursor = (struct cursor){code + restart_at, code + sizeof(code),
                             rewrite->trampoline + restart_at, rewrite->compat};
    CHECK(read_jump(&cursor) == way_in && cursor.next == code + HG_RESTART_AT);
    CHECK(read_jump(&cursor) == after);
}

static void check_jumps(const struct hg_rewrite *rewrite) {
    u8 jump[HG_JUMP_BYTES], call[HG_CALL_INSTRUCTION_BYTES] = {0};
    u64 place = hg_jump_place(rewrite->site, rewrite->call);
    hg_write_jumps(jump, call, rewrite);
    CHECK(read_jump(&(struct cursor){jump, jump + sizeof(jump), place, rewrite->compat}) ==
          rewrite->trampoline);
    if (rewrite->site->window_bytes)
        CHECK(!call[0] && !call[1]);
    else
        CHECK(read_jump(&(struct cursor){call, call + sizeof(call), rewrite->call,
                                         rewrite->compat}) == place);
}

int main(void) {
    for (u32 bytes = 0; bytes <= HG_MAX_WINDOW_BYTES; bytes = bytes ? bytes + 1 : HG_JUMP_BYTES)
        REPEAT(200) {
            bool compat = random_in(0, 1);
            struct hg_site site = random_site(bytes, compat);
            struct hg_rewrite rewrite = random_rewrite(&site, compat);
            check_trampoline(&rewrite);
            check_jumps(&rewrite);
        }
}
