/* The gate takes a wait's note only from the top of the thread's own stack. */
#include "../../native/gate/process/waiting.h"

#include <sys/mman.h>
#include <unistd.h>

#include "check.h"

static const struct hg_directory directory = {.after_wait = 100};

static bool finds(u64 *sp, const struct hg_wait *note, struct waiting *waiting) {
    const struct hg_process process = {.runtime = (u64)&directory};
    sp[HG_WAITING_RETURN] = process.runtime + directory.after_wait;
    sp[HG_WAITING_NOTE] = (u64)note;
    return find_waiting(&process, getpid(), (u64)sp, waiting);
}

int main(void) {
    u8 *stack = mmap(NULL, 2 * HG_PAGE_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(!mprotect(stack, HG_PAGE_BYTES, PROT_READ | PROT_WRITE));
    struct hg_wait *last = (struct hg_wait *)(stack + HG_PAGE_BYTES) - 1;
    u64 *sp = (u64 *)last - 20;
    struct waiting waiting;
    last->due_ns = 7;

    CHECK(finds(sp, last, &waiting) && waiting.wait.due_ns == 7);
    CHECK(finds(sp, NULL, &waiting) && !waiting.note);
    CHECK(!finds(sp, last + 1, &waiting));
    CHECK(!finds(sp, (const void *)stack, &waiting));
    CHECK(!finds((u64 *)stack, last, &waiting));
    return 0;
}
