#include "instrument/inprocess/counters/descriptors.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void close_counter_on_exec(DIR *folder, const char *name) {
    static const char counter[] = "anon_inode:[perf_event]";
    char target[sizeof counter];
    if (readlinkat(dirfd(folder), name, target, sizeof target) == sizeof counter - 1 &&
        memcmp(target, counter, sizeof counter - 1) == 0) {
        fcntl((int)strtol(name, NULL, 10), F_SETFD, FD_CLOEXEC);
    }
}

/* Returns how many are open, or 0 if that cannot be told. `visit` may be null. */
static rlim_t each_descriptor(void (*visit)(DIR *folder, const char *name)) {
    DIR *folder = opendir("/proc/self/fd");
    if (!folder) {
        return 0;
    }
    rlim_t count = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        count += entry->d_name[0] != '.';
        if (visit) {
            visit(folder, entry->d_name);
        }
    }
    closedir(folder);
    return count;
}

static rlim_t excess(rlim_t amount, rlim_t over) {
    return amount > over ? amount - over : 0;
}

static rlim_t smaller(rlim_t one, rlim_t other) {
    return one < other ? one : other;
}

size_t descriptors_allow(size_t wanted) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static rlim_t kept_for_program;
    struct rlimit limit;
    rlim_t room = wanted;
    pthread_mutex_lock(&lock);
    if (wanted > 0 && getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        rlim_t unused = descriptors_run_out() ? 0 : excess(limit.rlim_cur, each_descriptor(NULL));
        kept_for_program = kept_for_program ? kept_for_program : unused / 2 + 1;
        room = excess(unused, kept_for_program);
        rlim_t rise = wanted > room ? smaller(wanted, limit.rlim_max - limit.rlim_cur) : 0;
        limit.rlim_cur += rise;
        room += rise > 0 && setrlimit(RLIMIT_NOFILE, &limit) == 0 ? rise : 0;
    }
    pthread_mutex_unlock(&lock);
    return smaller(wanted, room);
}

bool descriptors_run_out(void) {
    int probe = open("/", O_PATH | O_CLOEXEC);
    if (probe >= 0) {
        close(probe);
    }
    return probe < 0 && (errno == EMFILE || errno == ENFILE);
}

void descriptors_close_counters_on_exec(void) {
    each_descriptor(close_counter_on_exec);
}
