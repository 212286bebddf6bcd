#include "mapping.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/pidfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "../../abi/layout.h"
#include "../../arch/x86/calls.h"
#include "../../arch/x86/cpu.h"
#include "../../arch/x86/gate/blobs.h"
#include "../files/board.h"
#include "../files/catalogue.h"
#include "../kernel/fd_store.h"
#include "../process/target.h"

#define CONTROL_AT 128
#define SPARE_DESCRIPTORS 4

_Static_assert(HG_STATE_AT + sizeof(struct hg_state) <= HG_SCRATCH_AT, "there is a page to spare");

static bool send_files(u32 pid, int their_end) {
    int files[] = {runtime_file.to_read, board_file.to_read};
    int process = pidfd_open(pid, 0), end = pidfd_getfd(process, their_end, 0);
    bool sent = send_descriptors(end, files, HG_COUNT(files));
    close(end);
    close(process);
    return sent;
}

/*
 * struct msghdr is seven words in either kind of program, and the descriptors follow a word and two
 * ints.
 */
static bool receive_files(struct injector *injector, u64 scratch, int end, int *files) {
    u32 word_bytes = hg_word_bytes(is_compat(injector->target));
    u8 message[CONTROL_AT + CMSG_SPACE(2 * sizeof(int))] = {0};
    memcpy(message + 4 * word_bytes, &(u64){scratch + CONTROL_AT}, word_bytes);
    memcpy(message + 5 * word_bytes, &(u64){sizeof(message) - CONTROL_AT}, word_bytes);
    memset(message + CONTROL_AT, -1, sizeof(message) - CONTROL_AT);
    return poke(injector->target, scratch, message, sizeof(message)) &&
           !INJECT(injector, recvmsg, end, scratch, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) &&
           peek(injector->target, scratch + CONTROL_AT + word_bytes + 2 * sizeof(int), files,
                2 * sizeof(int));
}

static bool map_file(struct injector *injector, u64 at, u64 bytes, int file, u64 offset) {
    u64 unit = hg_mmap_unit_bytes(is_compat(injector->target));
    return INJECT(injector, mmap, at, bytes, PROT_READ, MAP_SHARED | MAP_FIXED, file,
                  offset / unit) == (s64)at;
}

/* No thread runs meanwhile, so none sees the descriptors. */
static bool pass_and_map(struct injector *injector, u64 at) {
    int descriptors[SPARE_DESCRIPTORS] = {-1, -1, -1, -1}, *ends = descriptors,
        *files = descriptors + 2;
    bool is_mapped =
        !INJECT(injector, socketpair, AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, at + HG_SCRATCH_AT) &&
        peek(injector->target, at + HG_SCRATCH_AT, ends, 2 * sizeof(int)) &&
        send_files(injector->target->process.pid, ends[0]) &&
        receive_files(injector, at + HG_SCRATCH_AT, ends[1], files) &&
        map_file(injector, at + HG_CATALOGUE_AT, HG_CATALOGUE_ROOM_BYTES, files[0],
                 HG_FILE_CATALOGUE_AT) &&
        map_file(injector, at + HG_BOARD_AT, HG_BOARD_ROOM_BYTES, files[1], 0);
    for (u32 index = 0; index < SPARE_DESCRIPTORS; index++)
        if (descriptors[index] >= 0)
            INJECT(injector, close, descriptors[index]);
    return is_mapped;
}

/* It may have no descriptor to spare. Without CAP_SYS_RESOURCE its hard limit stands. */
static bool raise_limit(u32 pid, struct rlimit *former) {
    struct rlimit own;
    return !getrlimit(RLIMIT_NOFILE, &own) && !prlimit(pid, RLIMIT_NOFILE, NULL, former) &&
           (!prlimit(pid, RLIMIT_NOFILE, &own, NULL) ||
            !prlimit(pid, RLIMIT_NOFILE, &(struct rlimit){former->rlim_max, former->rlim_max},
                     NULL));
}

enum hg_fault map_public_files(struct injector *injector, struct runtime *runtime) {
    u32 pid = injector->target->process.pid;
    struct rlimit limit;
    runtime->is_ours = pass_and_map(injector, runtime->address);
    if (!runtime->is_ours && raise_limit(pid, &limit)) {
        runtime->is_ours = pass_and_map(injector, runtime->address);
        prlimit(pid, RLIMIT_NOFILE, &limit, NULL);
    }
    return runtime->is_ours ? HG_NO_FAULT : HG_WRITE_REFUSED;
}

/* Its code is a private copy, so that it does not matter how our files' disk is mounted. */
enum hg_fault map_runtime(struct injector *injector, const struct hg_head *head,
                          struct runtime *runtime) {
    const struct target *target = injector->target;
    const u64 anonymous = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    struct blob code = runtime_blob(is_compat(target));
    u8 hooked[HG_CALL_NUMBERS] = {0};
    hg_list_hooks(hooked, is_compat(target));
    s64 at = INJECT(injector, mmap, 0, HG_RUNTIME_BYTES, PROT_READ | PROT_WRITE, anonymous, -1);
    if (at < 0)
        return HG_WRITE_REFUSED;
    *runtime = (struct runtime){at, false, *head, *(const struct hg_directory *)code.start};
    runtime->head.magic = HG_RUNTIME_MAGIC;
    if (INJECT(injector, mmap, at, HG_CODE_BYTES, PROT_READ | PROT_EXEC, anonymous | MAP_FIXED,
               -1) == at &&
        poke(target, at, code.start, size_of(code)) && !map_public_files(injector, runtime) &&
        POKE_STATE(target, runtime, hooked, &hooked) &&
        POKE_STATE(target, runtime, head, &runtime->head) &&
        poke(target, signpost_address(target), &at, sizeof(at)))
        return HG_NO_FAULT;
    INJECT(injector, munmap, at, HG_RUNTIME_BYTES);
    *runtime = (struct runtime){0};
    return HG_WRITE_REFUSED;
}
