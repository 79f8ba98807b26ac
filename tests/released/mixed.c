/* One program of two objects, built from this file against the released headers and against
 * today's. Each takes the typed futures that the other has forked. */
#include "programs/require.h"

#include <wsf.h>

typedef struct {
    long first, second;
} pair;

WSF_TASK(int, negate, int, n) {
    return -n;
}

WSF_TASK(double, divide, long, above, long, below) {
    return (double)above / (double)below;
}

WSF_TASK(pair, repeat, long, n) {
    return (pair){n, 2 * n};
}

typedef struct {
    negate_future negated, dropped;
    divide_future divided;
    repeat_future repeated;
} handles;

typedef struct {
    handles (*fork)(int n);
    void (*take)(handles forked, int n);
} side;

extern const side released_side, current_side;

static handles fork_all(int n) {
    handles forked;
    forked.dropped = negate_fork(0);
    forked.repeated = repeat_fork(n);
    forked.divided = divide_fork(n, 4);
    forked.negated = negate_fork(n);
    return forked;
}

/* Newest first, so that parent-first finds each unstarted, unless a get has waited for it. */
static void take_all(handles forked, int n) {
    if (n % 2 == 1) {
        require(negate_get(forked.negated) == -n);
        require(divide_get(forked.divided) == n / 4.0);
        require(repeat_get(forked.repeated).first == n);
    }
    require(negate_touch(forked.negated) == -n);
    require(divide_touch(forked.divided) == n / 4.0);
    require(repeat_touch(forked.repeated).second == 2L * n);
    negate_release(forked.dropped);
}

#if WSF_VERSION_MAJOR == 0 && WSF_VERSION_MINOR == 1

const side released_side = {fork_all, take_all};

#else

const side current_side = {fork_all, take_all};

static void *exchange(void *unused) {
    for (int n = 1; n <= 1000; n++) {
        released_side.take(current_side.fork(n), n);
        current_side.take(released_side.fork(n), n);
    }
    return unused;
}

int main(void) {
    require(wsf_run(exchange, NULL, NULL) == WSF_OK);
    return 0;
}

#endif
