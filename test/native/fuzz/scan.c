#include "../scan_invariants.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size) {
    static struct draft draft;
    struct bytes file = {data, size};
    make_plan(file, false, &draft);
    check_invariants(file, &draft);
    return 0;
}
