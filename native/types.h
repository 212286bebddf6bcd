/* What all of the C may assume, in the kernel, in another program or in one of ours. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef signed char s8;
typedef int s32;
typedef long long s64;

#define HG_INLINE static inline __attribute__((always_inline, unused))
#define HG_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define HG_BILLION 1000000000u

/* 2^32 over the golden ratio: a product with it differs in its top bits for nearby numbers. */
#define HG_SCATTER 0x9e3779b1u

/* For an enum whose names native/facts.c also gives to TypeScript. */
#define HG_ENUMERATOR(name) HG_##name,

#define HG_GATE_PROGRAM "hourglass-gate"
#define HG_SCANNER_PROGRAM "hourglass-scan"
