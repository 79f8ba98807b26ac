/* errno, set and read wholly after the task has moved, in the common subset of C and C++.
 * ERRNO_FIRST puts <errno.h>, and a helper that uses it, before <wsf.h>. */
#include <stdio.h>
#include <stdlib.h>
#ifndef ERRNO_FIRST
#include <wsf.h>
#endif

#include <errno.h>

static inline int error_of_parsing(const char *text) {
    errno = 0;
    (void)!strtol(text, NULL, 10);
    return errno;
}

#include <sched.h>
#include <wsf.h>

#define TOO_LARGE "99999999999999999999999"

static wsf_future promise;

/* Holds its worker until its parent goes on, which must therefore be on another. */
static void *displace(void *gone_on) {
    wsf_fulfill(promise, NULL);
    while (wsf_worker_count() > 1 && !__atomic_load_n((int *)gone_on, __ATOMIC_ACQUIRE)) {
        sched_yield();
    }
    return NULL;
}

static int moves, wrong;

static __attribute__((noinline)) void move_once(void) {
    int gone_on = 0;
    int worker = wsf_worker_id();
    promise = wsf_promise();
    wrong += error_of_parsing("12") != 0;
    errno = 0;
    wsf_future other = wsf_fork(displace, &gone_on);
    wsf_get(promise);
    __atomic_store_n(&gone_on, 1, __ATOMIC_RELEASE);
    moves += wsf_worker_id() != worker;
    wrong += error_of_parsing(TOO_LARGE) != ERANGE;
    errno = 0;
    (void)!strtol(TOO_LARGE, NULL, 10);
    wrong += errno != ERANGE;
    wsf_touch(other);
    wsf_touch(promise);
}

static void *root(void *unused) {
    for (int turn = 0; turn < 20 || (wsf_worker_count() > 1 && moves < 5); turn++) {
        move_once();
    }
    return unused;
}

int main(void) {
    int error = wsf_run(root, NULL, NULL);
    printf("%d wrong\n", wrong);
    return error || wrong;
}
