/* What the commands are run on. It has a steal, a promise that breaks the narrower structure
 * classes, and accesses, so that every part of their output is filled in. */
#include <sched.h>
#include <wsf.h>

static atomic_int arrivals;
static char lines[256];

static void *arrive(void *argument) {
    atomic_fetch_add(&arrivals, 1);
    while (wsf_worker_count() > 1 && atomic_load(&arrivals) < 2) {
        sched_yield();
    }
    wsf_access(lines, sizeof lines);
    return argument;
}

static void *read_promise(void *promise) {
    return wsf_get(*(wsf_future *)promise);
}

static void *root(void *argument) {
    wsf_future other = wsf_fork(arrive, NULL);
    arrive(NULL);
    wsf_touch(other);
    wsf_future promise = wsf_promise();
    wsf_future reader = wsf_fork(read_promise, &promise);
    wsf_fulfill(promise, argument);
    return wsf_touch(reader);
}

int main(void) {
    return wsf_run(root, NULL, NULL);
}
