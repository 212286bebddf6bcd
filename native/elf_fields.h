/* The places and sizes in an Elf32_TYPE or an Elf64_TYPE, chosen at run time. */
#pragma once

#include <elf.h>
#include <stddef.h>

#define ELF_TYPE_BYTES(compat, type) ((compat) ? sizeof(Elf32_##type) : sizeof(Elf64_##type))

#define ELF_FIELD_AT(compat, type, field)                                                          \
    ((compat) ? offsetof(Elf32_##type, field) : offsetof(Elf64_##type, field))

#define ELF_FIELD_BYTES(compat, type, field)                                                       \
    ((compat) ? sizeof((Elf32_##type){0}.field) : sizeof((Elf64_##type){0}.field))
