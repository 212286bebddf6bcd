/* The general registers, as instructions number them. */
#pragma once

enum { AX, CX, DX, BX, SP, BP, SI, DI, R8, R9, R10, R11, REGISTERS = 16 };
