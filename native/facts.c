/* Prints shared/native-facts.ts, so that TypeScript repeats no number, limit or name of the C. */
#include <ctype.h>
#include <stdio.h>

#include "../bpf/hourglass.h"
#include "gate/commands.h"

#define NUMBER(name) printf("export const " #name " = %llu;\n", (u64)HG_##name)
#define NATIVE(name, ...) printf("    " #name ": %d,\n", HG_NATIVE_##name);
#define COMPAT(name, ...) printf("    " #name ": %d,\n", HG_COMPAT_##name);
#define TEXT(name) puts("export const " #name " = '" HG_##name "';")
#define PLACE(type, field) printf("'" #field "': %zu, ", offsetof(struct hg_##type, field));
#define WORD(name) print_word(#name, ", ");
#define CALL(name) print_lower(#name, '_', ", ");
#define NAME(name) printf("'" #name "', ");
#define LIST(name, each, item)                                                                     \
    printf("export const " #name " = [");                                                          \
    each(item) puts("] as const;")
#define PROGRAM(name, set, attachment, event) print_program(#name, #set, #event);
#define FLAG(prefix, name) printf(#name ": %d, ", HG_##prefix##name);
#define TABLE(name, entries)                                                                       \
    printf("export const " #name " = { ");                                                         \
    entries puts("} as const;")

static void print_lower(const char *name, char joint, const char *after) {
    putchar('\'');
    for (; *name; name++)
        putchar(*name == '_' ? joint : tolower(*name));
    printf("'%s", after);
}

/* NO_VDSO is 'no-vdso'. */
static void print_word(const char *name, const char *after) {
    print_lower(name, '-', after);
}

static void print_program(const char *name, const char *set, const char *event) {
    printf("\n  { name: '%s', set: ", name);
    print_word(set, ", event: ");
    print_word(event, " },");
}

int main(void) {
    puts("// Made by native/facts.c.");
    NUMBER(PAGE_BYTES);
    NUMBER(MAX_CLOCKS);
    NUMBER(MAX_RULES);
    NUMBER(MAX_PROTECTED_NAMES);
    NUMBER(NAME_BYTES);
    NUMBER(INTERPRETER_BYTES);
    NUMBER(SHORT_NAME_LENGTH);
    NUMBER(EVENT_RING_BYTES);
    NUMBER(ANY_ID);
    NUMBER(RUNTIME_PRESENT);
    NUMBER(SCATTER);
    NUMBER(PAST_LINES);
    NUMBER(PIN_BITS);
    NUMBER(PIN_REACH);
    NUMBER(PIN_SLOTS);
    NUMBER(HOMES_PER_MARK);
    NUMBER(PIN_BYTES);
    TABLE(BOARD_AT,
          PLACE(board, pins_made) PLACE(board, pins_refused) PLACE(board, changing_sec)
              PLACE(board, lines_from) PLACE(board, pins.marks) PLACE(board, pins.slots)
                  PLACE(board, past_lines) PLACE(board, bars_leaps) PLACE(board, is_leaping));
    TABLE(PIN_AT, PLACE(pin, stamp_ns) PLACE(pin, born_ns) PLACE(pin, made_ns) PLACE(pin, line_ns)
                      PLACE(pin, sec) PLACE(pin, nsec) PLACE(pin, uid));
    LIST(FILE_MODES, HG_EACH_FILE_MODE, WORD);
    TEXT(GATE_PROGRAM);
    TEXT(SCANNER_PROGRAM);
    LIST(STEPS, HG_EACH_STEP, WORD);
    LIST(FAULTS, HG_EACH_FAULT, WORD);
    LIST(CALLS, HG_EACH_READ, CALL);
    LIST(KEEPERS, HG_EACH_KEEPER, WORD);
    LIST(EVENT_KINDS, HG_EACH_EVENT, WORD);
    LIST(GATE_COMMANDS, EACH_COMMAND, NAME);
    LIST(BPF_MAPS, HG_EACH_MAP, NAME);
    LIST(BPF_PROGRAMS, HG_EACH_PROGRAM, PROGRAM);
    TABLE(CLOCK_FLAGS, FLAG(CLOCK_, REAL) FLAG(CLOCK_, INHERIT));
    TABLE(LINE_FLAGS, FLAG(LINE_, WARPED));
    TABLE(TIMELINE_FLAGS, FLAG(TIMELINE_, IDLE));
    TABLE(RULE_FLAGS, FLAG(RULE_, ALWAYS) FLAG(RULE_, NAMED) FLAG(RULE_, PREFIX));
    TABLE(WATCHES, FLAG(WATCH_, STARTS) FLAG(WATCH_, IDS) FLAG(WATCH_, CALLS));
    TABLE(PROCESS_FLAGS, FLAG(, PRIVILEGED) FLAG(, EXEMPT) FLAG(, COMPAT) FLAG(, COUNTED)
                             FLAG(, HOST_INIT) FLAG(, AWAITS_PROGRAM));
    puts("export const CALL_NUMBERS = {\n  native: {");
    HG_CALLS(NATIVE)
    HG_PLAIN_CALLS(NATIVE)
    puts("  },\n  compat: {");
    HG_CALLS(COMPAT)
    HG_PLAIN_CALLS(COMPAT)
    puts("  },\n} as const;");
}
