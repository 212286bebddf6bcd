/*
 * How our own command and API wait in real time on a warped clock: a ppoll with no signal mask, and
 * this for the mask's size, which the kernel then ignores. The runtime lets that call by.
 */
#pragma once

#define HG_REAL_WAIT 0x48475257
