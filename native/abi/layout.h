/* Where a runtime's parts lie, from its start. Assembly and the linker read this too. */
#pragma once

#define HG_CODE_BYTES 0x20000
#define HG_STATE_AT HG_CODE_BYTES
#define HG_SCRATCH_AT 0x29f000 /* For the calls that the gate has a thread make. */
#define HG_CATALOGUE_AT 0x2a0000
#define HG_BOARD_AT 0x6e0000
#define HG_RUNTIME_BYTES 0x1fe4000

#define HG_STATE_ROOM_BYTES (HG_CATALOGUE_AT - HG_STATE_AT)
#define HG_CATALOGUE_ROOM_BYTES (HG_BOARD_AT - HG_CATALOGUE_AT)
#define HG_BOARD_ROOM_BYTES (HG_RUNTIME_BYTES - HG_BOARD_AT)

/* The runtime file holds the 64-bit code, the 32-bit code and the catalogue. */
#define HG_FILE_CATALOGUE_AT (2 * HG_CODE_BYTES)

/* What a wait gives when the gate has ended it for a change of clock. No call gives this. */
#define HG_WAIT_AGAIN 530

/* Beside hg_site_flag. */
#define HG_SITE_CONSTANT 8
#define HG_SITE_VSYSCALL 16
