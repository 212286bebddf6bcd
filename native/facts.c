/* Prints shared/native-facts.ts, so that TypeScript repeats no number, limit or name of the C. */
#include <ctype.h>
#include <stdio.h>

#include "../bpf/hourglass.h"

#define LIMIT(name) printf("export const " #name " = %llu;\n", (u64)HG_##name)
#define NATIVE(name, ...) printf("    " #name ": %d,\n", HG_NATIVE_##name);
#define COMPAT(name, ...) printf("    " #name ": %d,\n", HG_COMPAT_##name);
#define TEXT(name) puts("export const " #name " = '" HG_##name "';")
#define WORD(name) print_word(#name);
#define WORDS(name, each)                                                                          \
    printf("export const " #name " = [");                                                          \
    each(WORD) puts("] as const;")

/* NO_VDSO is 'no-vdso'. */
static void print_word(const char *name) {
    putchar('\'');
    for (; *name; name++)
        putchar(*name == '_' ? '-' : tolower(*name));
    printf("', ");
}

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
    TEXT(GATE_PROGRAM);
    TEXT(SCANNER_PROGRAM);
    WORDS(STEPS, HG_EACH_STEP);
    WORDS(FAULTS, HG_EACH_FAULT);
    puts("export const CALL_NUMBERS = {\n  native: {");
    HG_CALLS(NATIVE)
    HG_PLAIN_CALLS(NATIVE)
    puts("  },\n  compat: {");
    HG_CALLS(COMPAT)
    HG_PLAIN_CALLS(COMPAT)
    puts("  },\n} as const;");
}
