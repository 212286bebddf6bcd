#include "fd_store.h"

#include <string.h>
#include <sys/socket.h>

#include "../base/handles.h"
#include "../base/log.h"

union parcel {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(STORE_ROOM * sizeof(int))];
};

/*
 * A descriptor that has been sent through a socket and not received stays open with that socket.
 * The daemon, the guard and the gate all hold both ends of one pair, and each direction is a store.
 */
static int end_of(enum store store, bool to_send) {
    return handle((store == LASTING) == to_send ? "store_a" : "store_b");
}

bool send_descriptors(int socket, const int *descriptors, size_t count) {
    size_t bytes = count * sizeof(int);
    union parcel parcel = {
        .header = {.cmsg_len = CMSG_LEN(bytes), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    struct msghdr message = {.msg_control = &parcel, .msg_controllen = CMSG_SPACE(bytes)};
    memcpy(CMSG_DATA(&parcel.header), descriptors, bytes);
    return sendmsg(socket, &message, MSG_DONTWAIT) >= 0;
}

bool store_descriptors(enum store store, const int *descriptors, size_t count) {
    return send_descriptors(end_of(store, true), descriptors, count);
}

bool has_stored(enum store store) {
    return recv(end_of(store, false), NULL, 0, MSG_PEEK | MSG_DONTWAIT) >= 0;
}

size_t copy_stored(enum store store, int *descriptors) {
    union parcel parcel = {0};
    struct msghdr message = {.msg_control = &parcel, .msg_controllen = sizeof(parcel)};
    if (recvmsg(end_of(store, false), &message, MSG_PEEK | MSG_DONTWAIT) < 0 ||
        message.msg_flags & MSG_CTRUNC)
        die("take over the hooks");
    size_t bytes = parcel.header.cmsg_len - CMSG_LEN(0);
    memcpy(descriptors, CMSG_DATA(&parcel.header), bytes);
    return bytes / sizeof(int);
}

/* With no room for them, the kernel closes the descriptors. */
void clear_store(enum store store) {
    recv(end_of(store, false), NULL, 0, MSG_DONTWAIT);
}
