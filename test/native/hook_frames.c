/* The gate finds a sleeping thread's site in the code that has been written for it. */
#include "../../native/arch/x86/gate/hook_frames.h"

#include <string.h>

#include "../../native/arch/x86/rewrite/sites.h"
#include "check.h"

enum { CALL_AT = 0x100, TRAMPOLINE_AT = 0x400, STACK_AT = 0x8000, NUMBER = 7 };

static u8 code[0x800];

static bool read_code(const void *context, u64 address, void *data, size_t bytes) {
    return address <= sizeof(code) - bytes && memcpy(data, (const u8 *)context + address, bytes);
}

static void write_site(const struct hg_site *site, bool compat) {
    struct hg_rewrite rewrite = {site, CALL_AT, TRAMPOLINE_AT, 0x10000, 0x10100, compat};
    memset(code, 0x90, sizeof(code));
    hg_put(&(struct hg_pen){code + CALL_AT, 0}, hg_call_instruction(compat),
           HG_CALL_INSTRUCTION_BYTES);
    if (!site->flags)
        return;
    hg_write_trampoline(code + TRAMPOLINE_AT, &rewrite);
    hg_write_jumps(code + hg_jump_place(site, CALL_AT), code + CALL_AT, &rewrite);
}

static bool finds_site(u64 call, bool compat) {
    const struct memory memory = {.read = read_code, .context = code, .compat = compat};
    const registers regs = {.rip = call + HG_CALL_INSTRUCTION_BYTES, .rsp = STACK_AT, .rdx = 3};
    struct hook_frame frame;
    if (!make_hook_frame(&memory, &regs, NUMBER, &frame))
        return false;
    CHECK(frame.words[FRAME_NUMBER] == NUMBER && frame.words[FRAME_ARGS + 2] == 3);
    CHECK(frame.words[FRAME_SITE_FLAGS] == HG_SITE_RECHECKS &&
          frame.words[FRAME_RESUME] == regs.rip);
    CHECK(frame.address == STACK_AT - (compat ? 40 : 208));
    return true;
}

static void check_sites(bool compat) {
    struct hg_site site = {.number = HG_NONE, .flags = HG_SITE_RECHECKS};
    for (site.window_bytes = HG_JUMP_BYTES; site.window_bytes <= HG_MAX_WINDOW_BYTES;
         site.window_bytes++) {
        write_site(&site, compat);
        CHECK(finds_site(CALL_AT, compat));
    }

    site.window_bytes = 0, site.padding_at = -40;
    write_site(&site, compat);
    u16 instruction = hg_call_instruction(compat);
    const u8 *own =
        memmem(code + TRAMPOLINE_AT, HG_TRAMPOLINE_BYTES, &instruction, sizeof(instruction));
    CHECK(finds_site(CALL_AT, compat) && finds_site(own - code, compat));

    write_site(&(struct hg_site){0}, compat);
    CHECK(!finds_site(CALL_AT, compat));
}

int main(void) {
    check_sites(false);
    check_sites(true);
}
