#include "waiting.h"

#include <string.h>
#include <sys/uio.h>

/* Above the stack pointer. No hook has frames as large. */
#define NOTE_WITHIN_BYTES 1024

static u64 word_at(const u8 *stack, enum hg_waiting_word which, u32 word_bytes) {
    u64 word = 0;
    memcpy(&word, stack + which * word_bytes, word_bytes);
    return word;
}

/*
 * All is read by one call, and so from one program. A second, to an address that the first had
 * given, could read a setuid program that the thread had begun meanwhile.
 */
bool find_waiting(const struct hg_process *process, u32 tid, u64 sp, struct waiting *waiting) {
    u32 word_bytes = hg_word_bytes(process->flags & HG_COMPAT);
    u8 stack[NOTE_WITHIN_BYTES];
    struct hg_directory directory;
    struct iovec here[] = {{&directory, sizeof(directory)}, {stack, sizeof(stack)}};
    struct iovec there[] = {{(void *)process->runtime, sizeof(directory)},
                            {(void *)sp, sizeof(stack)}};
    if (!process->runtime)
        return false;
    /* The stack may end sooner. */
    ssize_t bytes = process_vm_readv(tid, here, 2, there, 2, 0) - (ssize_t)sizeof(directory);
    if (bytes < (ssize_t)sizeof(waiting->wait) ||
        word_at(stack, HG_WAITING_RETURN, word_bytes) != process->runtime + directory.after_wait)
        return false;
    *waiting = (struct waiting){.call = word_at(stack, HG_WAITING_CALL, word_bytes),
                                .note = word_at(stack, HG_WAITING_NOTE, word_bytes),
                                .again = process->runtime + directory.wait_again};
    if (!waiting->note)
        return true;
    if (waiting->note - sp > bytes - sizeof(waiting->wait))
        return false;
    memcpy(&waiting->wait, stack + (waiting->note - sp), sizeof(waiting->wait));
    return true;
}
