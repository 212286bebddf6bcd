#include "quota.h"

#include <pthread.h>

#define MOST_FOR_A_USER 48
#define MOST_FOR_ALL_USERS 512
#define MOST_WITH_ROOT 1024

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static u32 users[MOST_WITH_ROOT], count;

bool enter_quota(u32 uid) {
    u32 own = 0;
    pthread_mutex_lock(&mutex);
    for (u32 index = 0; index < count; index++)
        own += users[index] == uid;
    bool has_room =
        uid ? own < MOST_FOR_A_USER && count < MOST_FOR_ALL_USERS : count < MOST_WITH_ROOT;
    if (has_room)
        users[count++] = uid;
    pthread_mutex_unlock(&mutex);
    return has_room;
}

void leave_quota(u32 uid) {
    u32 index = 0;
    pthread_mutex_lock(&mutex);
    while (users[index] != uid)
        index++;
    users[index] = users[--count];
    pthread_mutex_unlock(&mutex);
}
