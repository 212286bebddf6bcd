/* The stub as a flat blob. Its struct hg_boot follows it. */
SECTIONS {
    .code 0 : {
        *(.text.first) *(.text .text.*)
        . = ALIGN(8);
        boot = .;
    }
    .unwanted : { *(.rodata*) *(.data*) *(.bss*) *(.got*) }
    ASSERT(SIZEOF(.unwanted) == 0, "the stub may hold no data")
    /DISCARD/ : { *(*) }
}
