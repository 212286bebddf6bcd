#include "queues.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/random.h>

#include "errors.h"

static int open_empty_queue(struct waiter *waiter) {
    struct mq_attr one_byte = {.mq_maxmsg = 1, .mq_msgsize = 1};
    unsigned long long unique;
    char name[48];

    /* PID namespaces share queue names, so a PID would not be unique. */
    if (getrandom(&unique, sizeof(unique), GRND_INSECURE) < 0)
        return errno;
    snprintf(name, sizeof(name), "/hourglass-probe-%llx", unique);
    waiter->queue = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600, &one_byte);
    return errno_if(waiter->queue < 0 || mq_unlink(name));
}

static void fill(struct waiter *waiter) {
    mq_send(waiter->queue, "", 1, 0);
}

static void empty(struct waiter *waiter) {
    char message;

    mq_receive(waiter->queue, &message, 1, NULL);
}

static int open_full_queue(struct waiter *waiter) {
    return open_empty_queue(waiter) ?: errno_if(mq_send(waiter->queue, "", 1, 0));
}

static int wait_to_send(struct waiter *waiter) {
    return errno_if(mq_timedsend(waiter->queue, "", 1, 0, deadline(waiter)));
}

static int wait_to_receive(struct waiter *waiter) {
    char message;

    return errno_if(mq_timedreceive(waiter->queue, &message, 1, NULL, deadline(waiter)) < 0);
}

const struct wait_call queue_calls[] = {
    {"mq_timedsend", ABSOLUTE, open_full_queue, wait_to_send, empty},
    {"mq_timedreceive", ABSOLUTE, open_empty_queue, wait_to_receive, fill},
    {0},
};
