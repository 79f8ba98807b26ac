/* The core API and explicit runtimes, as release 0.1.0 has them. */
#include "require.h"

#include <sched.h>
#include <string.h>
#include <wsf.h>

enum { WIDE = 1000, READERS = 5, FIB_16 = 987, FIB_16_FORKS = 1596 };

static void *word(uintptr_t value) {
    return (void *)value;
}

static void *same(void *value) {
    return value;
}

static void *fib(void *argument) {
    uintptr_t n = (uintptr_t)argument;
    if (n < 2) {
        return argument;
    }
    wsf_future first = wsf_fork(fib, word(n - 1));
    uintptr_t second = (uintptr_t)fib(word(n - 2));
    return word((uintptr_t)wsf_touch(first) + second);
}

static void *read_promise(void *promise) {
    return wsf_get(*(wsf_future *)promise);
}

static void *arrive(void *arrivals) {
    atomic_fetch_add((atomic_int *)arrivals, 1);
    while (atomic_load((atomic_int *)arrivals) < 2) {
        sched_yield();
    }
    return arrivals;
}

/* More than the first deque and the first slab hold, touched oldest first. */
static void touch_in_order_of_forking(void) {
    static wsf_future futures[WIDE];
    for (uintptr_t i = 0; i < WIDE; i++) {
        futures[i] = wsf_fork(same, word(i));
    }
    for (uintptr_t i = 0; i < WIDE; i++) {
        require(wsf_touch(futures[i]) == word(i));
    }
}

static void share_a_promise(void) {
    wsf_future promise = wsf_promise();
    wsf_future readers[READERS];
    for (int i = 0; i < READERS; i++) {
        readers[i] = wsf_fork(read_promise, &promise);
    }
    wsf_fulfill(promise, readers);
    for (int i = 0; i < READERS; i++) {
        require(wsf_touch(readers[i]) == readers);
    }
    wsf_release(promise);
}

/* Neither side ends until the other has begun, so one of them is stolen. */
static void force_a_steal(void) {
    atomic_int arrivals = 0;
    wsf_future other = wsf_fork(arrive, &arrivals);
    arrive(&arrivals);
    require(wsf_touch(other) == &arrivals);
}

static void *root(void *argument) {
    void *nested = NULL;
    require(wsf_worker_id() == 0);
    wsf_access(&nested, sizeof nested);
    wsf_release(wsf_fork(fib, word(8)));
    touch_in_order_of_forking();
    share_a_promise();
    if (wsf_worker_count() > 1) {
        force_a_steal();
    }
    require(wsf_run(fib, word(16), &nested) == WSF_OK && nested == word(FIB_16));
    return argument;
}

static void use_an_explicit_runtime(void) {
    wsf_config config = WSF_CONFIG_INIT;
    wsf_stats stats = WSF_STATS_INIT;
    wsf_runtime *runtime = NULL;
    void *result = NULL;
    int cpu = 0;
    config.workers = 3;
    config.pin = WSF_PIN_NONE;
    config.stack_size = (size_t)1 << 18;
    config.seed = 7;
    require(wsf_runtime_create(&config, &runtime) == WSF_OK);
    require(wsf_runtime_run(runtime, fib, word(16), &result) == WSF_OK && result == word(FIB_16));
    require(wsf_runtime_stats(runtime, &stats) == WSF_OK);
    require(stats.size == sizeof stats && stats.runs == 1 && stats.forks == FIB_16_FORKS);
    require(wsf_runtime_config(runtime, &config) == WSF_OK);
    require(config.size == sizeof config && config.workers == 3 && config.seed == 7);
    require(wsf_runtime_cpu(runtime, 2, &cpu) == WSF_OK && cpu == -1);
    require(wsf_runtime_destroy(runtime) == WSF_OK);
}

int main(void) {
    void *result = NULL;
    require(wsf_worker_id() == -1 && wsf_worker_count() == 0);
    require(wsf_run(NULL, NULL, NULL) == WSF_EINVAL && *wsf_strerror(WSF_EINVAL) && *wsf_version());
    require(strcmp(wsf_policy_name(WSF_FUTURE_FIRST), "future-first") == 0);
    require(strcmp(wsf_policy_name(WSF_PARENT_FIRST), "parent-first") == 0);
    for (int run = 0; run < 3; run++) {
        require(wsf_run(root, &result, &result) == WSF_OK && result == &result);
    }
    use_an_explicit_runtime();
    return 0;
}
