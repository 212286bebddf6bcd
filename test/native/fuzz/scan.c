#include "../scan_invariants.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size) {
    static struct findings findings;
    struct bytes file = {data, size};
    make_plan(file, false, &findings);
    check_invariants(file, &findings);
    return 0;
}
