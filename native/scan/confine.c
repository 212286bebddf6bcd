#include "confine.h"

#include <grp.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "file/image.h"

#define NOBODY 65534

static const struct {
    int resource;
    rlim_t most;
} limits[] = {
    {RLIMIT_CPU, 20},   {RLIMIT_AS, 2ull * MAX_FILE_BYTES}, /* The file, and our notes on it. */
    {RLIMIT_CORE, 0},   {RLIMIT_NPROC, 0},
    {RLIMIT_NOFILE, 0},
};

static bool lower_limit(int resource, rlim_t most) {
    struct rlimit limit;
    if (getrlimit(resource, &limit))
        return false;
    limit.rlim_cur = limit.rlim_max = most < limit.rlim_max ? most : limit.rlim_max;
    return !setrlimit(resource, &limit);
}

static bool leave_root(void) {
    if (getuid() && geteuid())
        return true;
    return !setgroups(0, NULL) && !setresgid(NOBODY, NOBODY, NOBODY) &&
           !setresuid(NOBODY, NOBODY, NOBODY);
}

bool confine(void) {
    if (!leave_root() || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_DUMPABLE, 0))
        return false;
    for (u32 index = 0; index < HG_COUNT(limits); index++)
        if (!lower_limit(limits[index].resource, limits[index].most))
            return false;
    return true;
}
