/* Two stores of descriptors, which stay open for as long as any keeper lives. */
#pragma once

#include "../../types.h"

enum shelf_name { LASTING, WHILE_WATCHING };

/* The most that one message can carry. */
#define SHELF_ROOM 253

bool shelve(enum shelf_name shelf, const int *descriptors, size_t count);
bool is_stocked(enum shelf_name shelf);
size_t copy_shelved(enum shelf_name shelf, int *descriptors);
void clear_shelf(enum shelf_name shelf);

/* Through any Unix socket. */
bool send_descriptors(int socket, const int *descriptors, size_t count);
