#include "programs.h"

#include <string.h>

#include "../calls.h"

#define VALGRIND_ADDRESS 0x58000000
#define NAMES_WITHIN_BYTES 0x40000

#define CODE(text) ((struct bytes){(const u8 *)(text), sizeof(text) - 1})

bool is_valgrind_tool(const struct image *image) {
    return image->fixed_address && !image->needs_libraries &&
           image->segments[0].address == VALGRIND_ADDRESS;
}

u32 signal_mask_call(const struct image *image) {
    return HG_NUMBER(rt_sigprocmask, image->compat);
}

static bool ends_at(const struct image *image, u64 offset, struct bytes code) {
    return holds_at(image->file, offset - code.size, code.data, code.size);
}

/* __syscall_cp_asm. glibc 2.41 moves its arguments alike, but tests the flag in another way. */
bool is_musl_cancellation_point(const struct image *image, u32 offset) {
    struct bytes moves =
        image->compat
            /* Seven words from the stack, to %eax and on to %ebp. */
            ? CODE("\x8b\x44\x24\x18\x8b\x5c\x24\x1c\x8b\x4c\x24\x20\x8b\x54\x24"
                   "\x24\x8b\x74\x24\x28\x8b\x7c\x24\x2c\x8b\x6c\x24\x30")
            /* Each argument to the register before it, and the flag to the stack. */
            : CODE("\x49\x89\xfb\x48\x89\xf0\x48\x89\xd7\x48\x89\xce\x4c\x89\xc2"
                   "\x4d\x89\xca\x4c\x8b\x44\x24\x08\x4c\x8b\x4c\x24\x10\x4c\x89"
                   "\x5c\x24\x08");
    /* test %eax,%eax; jne, with a distance of one byte or of four. */
    u64 start = offset - moves.size;
    return ends_at(image, offset, moves) && (ends_at(image, start - 1, CODE("\x85\xc0\x75")) ||
                                             ends_at(image, start - 4, CODE("\x85\xc0\x0f\x85")));
}

/* A static program has __syscall_cp_asm only if it can cancel, but always __set_thread_area. */
bool is_musl_call(const struct image *image, u32 offset) {
    /* mov %rdi,%rsi; mov $ARCH_SET_FS,%edi; mov $SYS_arch_prctl,%eax; syscall; ret */
    struct bytes set_thread_area =
        CODE("\x48\x89\xfe\xbf\x02\x10\x00\x00\xb8\x9e\x00\x00\x00\x0f\x05\xc3");
    return is_musl_cancellation_point(image, offset) ||
           ends_at(image, offset + sizeof("\x0f\x05\xc3") - 1, set_thread_area);
}

/* test %rax,%rax; je. The compiler makes use of the number of `read` being zero. */
bool is_branch_to_stdio_read(const struct image *image, u32 offset) {
    return !image->compat && ends_at(image, offset + 1, CODE("\x48\x85\xc0\x74"));
}

/* cmp $-4096,%rax. The names of versions are near the start of a file. */
bool is_glibc_message(const struct image *image, u32 offset) {
    struct bytes checked = CODE("\x0f\x05\x48\x3d\x00\xf0\xff\xff"), name = CODE("GLIBC_PRIVATE");
    size_t bytes = image->file.size < NAMES_WITHIN_BYTES ? image->file.size : NAMES_WITHIN_BYTES;
    return !image->compat && !ends_at(image, offset + checked.size, checked) &&
           memmem(image->file.data, bytes, name.data, name.size);
}
