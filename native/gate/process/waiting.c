#include "waiting.h"

#include <string.h>
#include <sys/uio.h>

#include "../../abi/wait.h"

static u64 word_at(const u8 *stack, enum hg_waiting_word which, u32 word_bytes) {
    u64 word = 0;
    memcpy(&word, stack + which * word_bytes, word_bytes);
    return word;
}

bool find_waiting(const struct hg_process *process, u32 tid, u64 sp, struct waiting *waiting) {
    u32 word_bytes = hg_word_bytes(process->flags & HG_COMPAT);
    u8 stack[HG_WAITING_WORDS * sizeof(u64)];
    struct hg_directory directory;
    size_t bytes = HG_WAITING_WORDS * word_bytes;
    struct iovec here[] = {{stack, bytes}, {&directory, sizeof(directory)}};
    struct iovec there[] = {{(void *)sp, bytes}, {(void *)process->runtime, sizeof(directory)}};
    if (!process->runtime ||
        process_vm_readv(tid, here, 2, there, 2, 0) != (ssize_t)(bytes + sizeof(directory)) ||
        word_at(stack, HG_WAITING_RETURN, word_bytes) != process->runtime + directory.after_wait)
        return false;
    *waiting = (struct waiting){word_at(stack, HG_WAITING_CALL, word_bytes),
                                word_at(stack, HG_WAITING_NOTE, word_bytes),
                                process->runtime + directory.wait_again};
    return true;
}
