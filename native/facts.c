/* Prints shared/native-facts.ts, so that TypeScript repeats no number and no limit of the C. */
#include <stdio.h>

#include "../bpf/hourglass.h"

#define LIMIT(name) printf("export const " #name " = %llu;\n", (u64)HG_##name)
#define NATIVE(name, ...) printf("    " #name ": %d,\n", HG_NATIVE_##name);
#define COMPAT(name, ...) printf("    " #name ": %d,\n", HG_COMPAT_##name);

int main(void) {
    puts("// Made by native/facts.c.");
    LIMIT(PAGE_BYTES);
    LIMIT(MAX_CLOCKS);
    LIMIT(MAX_RULES);
    LIMIT(MAX_PROTECTED_NAMES);
    LIMIT(NAME_BYTES);
    LIMIT(INTERPRETER_BYTES);
    LIMIT(SHORT_NAME_LENGTH);
    LIMIT(EVENT_RING_BYTES);
    LIMIT(ANY_ID);
    puts("export const CALL_NUMBERS = {\n  native: {");
    HG_CALLS(NATIVE)
    HG_PLAIN_CALLS(NATIVE)
    puts("  },\n  compat: {");
    HG_CALLS(COMPAT)
    HG_PLAIN_CALLS(COMPAT)
    puts("  },\n} as const;");
}
