/* The shim as a flat blob: a directory for the gate, then the code, the thunks and the state. */
SECTIONS {
    .blob 0 : {
        /* struct blob in x86/code.h */
        SHORT(shim_clock_gettime) SHORT(shim_gettimeofday) SHORT(shim_time)
        SHORT(DEFINED(shim_clock_gettime32) ? shim_clock_gettime32 : 0)
        SHORT(thunks) SHORT(hg_state)
        . = ALIGN(16);
        *(.text .text.*)

        /* Each thunk is 8 bytes for the way in and 24 for the way to the kernel's routine. */
        . = ALIGN(8);
        thunks = .;
        kernel_clock_gettime = thunks + 8;
        kernel_gettimeofday = thunks + 40;
        kernel_time = thunks + 72;
        . += DEFINED(shim_clock_gettime32) ? 128 : 96;
        . = ALIGN(16);
        hg_state = .;
    }
    .unwanted : { *(.rodata* .data* .bss* .got*) }
    ASSERT(SIZEOF(.unwanted) == 0, "the shim may hold no data but its state")
    /DISCARD/ : { *(*) }
}
