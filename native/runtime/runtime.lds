/* The runtime as a flat blob that needs no relocation. */
#include "../abi/layout.h"

SECTIONS {
    .code 0 : {
        /* struct hg_directory */
        LONG(read_clock) LONG(read_time_of_day) LONG(read_seconds)
        LONG(DEFINED(vsyscall) ? read_clock32 : 0) LONG(DEFINED(vsyscall) ? vsyscall : 0)
        LONG(enter) LONG(start)
        LONG(waits_begin) LONG(waits_end) LONG(after_wait) LONG(wait_again) LONG(taken_over)
        waits_begin = .;
        *(.text.waits)
        waits_end = .;
        *(.text .text.*) *(.rodata .rodata.*)
    }
    .got : { *(.got.plt) }
    .unwanted : { *(.data*) *(.bss*) *(.got) *(.rel*) }
    ASSERT(SIZEOF(.unwanted) == 0, "the runtime may hold no data but its state")
    ASSERT(. <= HG_CODE_BYTES, "the runtime has outgrown HG_CODE_BYTES")
    code_start = ADDR(.code);
    state = ADDR(.code) + HG_STATE_AT;
    catalogue = ADDR(.code) + HG_CATALOGUE_AT;
    board = ADDR(.code) + HG_BOARD_AT;
    /DISCARD/ : { *(*) }
}
