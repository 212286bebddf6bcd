/* Two stores of descriptors, which stay open for as long as any keeper lives. */
#pragma once

#include "../../types.h"

enum store { LASTING, WHILE_WATCHING };

/* The most that one message can carry. */
#define STORE_ROOM 253

bool store_descriptors(enum store store, const int *descriptors, size_t count);
bool has_stored(enum store store);
size_t copy_stored(enum store store, int *descriptors);
void clear_store(enum store store);

/* Through any Unix socket. */
bool send_descriptors(int socket, const int *descriptors, size_t count);
