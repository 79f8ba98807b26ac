/* One of the runtime's operations, again and again, with no other work. */
#include "benchmarks/workloads/workload.h"

static long repeats = 1000000;

/* A cache line for each worker, since pieces run side by side. */
static struct { _Alignas(128) long count; } done[WSF_MAX_WORKERS];

static void *count_one(void *unused) {
    done[wsf_worker_id()].count++;
    return unused;
}

static void *count_when_fulfilled(void *promise) {
    return count_one(wsf_touch(*(wsf_future *)promise));
}

static void count_piece(size_t begin, size_t end, void *unused) {
    (void)unused;
    done[wsf_worker_id()].count += (long)(end - begin);
}

static void count_first_piece(size_t begin, size_t end, void *unused) {
    if (begin == 0) {
        count_piece(0, 1, unused);
    }
    (void)end;
}

static void *promises(void *unused) {
    for (long i = 0; i < repeats; i++) {
        wsf_future promise = wsf_promise();
        wsf_fulfill(promise, NULL);
        count_when_fulfilled(&promise);
    }
    return unused;
}

static void *fulfill(void *promise) {
    wsf_fulfill(*(wsf_future *)promise, NULL);
    return NULL;
}

/* The future that the policy runs first is the one that waits. */
static void *suspensions(void *unused) {
    wsf_config config = WSF_CONFIG_INIT;
    must(wsf_runtime_config(NULL, &config));
    bool in_order = config.policy == WSF_FUTURE_FIRST;
    for (long i = 0; i < repeats; i++) {
        wsf_future promise = wsf_promise();
        wsf_future first = wsf_fork(in_order ? count_when_fulfilled : fulfill, &promise);
        wsf_future second = wsf_fork(in_order ? fulfill : count_when_fulfilled, &promise);
        wsf_touch(second);
        wsf_touch(first);
    }
    return unused;
}

static void *runs(void *unused) {
    for (long i = 0; i < repeats; i++) {
        must(wsf_run(count_one, NULL, NULL));
    }
    return unused;
}

static void *pieces(void *unused) {
    must(wsf_for(0, (size_t)repeats, 1, count_piece, NULL));
    return unused;
}

static void *loops(void *unused) {
    for (long i = 0; i < repeats; i++) {
        must(wsf_loop(0, WSF_MAX_WORKERS, count_first_piece, NULL));
    }
    return unused;
}

#define VERSION_OF(root)                                                                           \
    static void run_##root(void *job) {                                                            \
        must(wsf_run(root, job, NULL));                                                            \
    }

VERSION_OF(promises)
VERSION_OF(suspensions)
VERSION_OF(runs)
VERSION_OF(pieces)
VERSION_OF(loops)

static void serial(void *job) {
    for (volatile long *count = job; *count < repeats;) {
        ++*count;
    }
}

static void *prepare(const char *const *paths) {
    (void)paths;
    return &done[0].count;
}

static long total(void) {
    long sum = 0;
    for (int worker = 0; worker < WSF_MAX_WORKERS; worker++) {
        sum += done[worker].count;
    }
    return sum;
}

static bool check(const void *job) {
    (void)job;
    return total() == repeats;
}

static void print_answer(const void *job) {
    (void)job;
    printf("%ld operations\n", total());
}

int main(int argc, char **argv) {
    static const problem operations = {.name = "operations",
                                       .summary = "Repeats one operation of wsf inside a task.",
                                       .options = {{"size", &repeats, 0, 1L << 40, "how often"}},
                                       .prepare = prepare,
                                       .serial = serial,
                                       .check = check,
                                       .print_answer = print_answer};
    static const program workload = {&operations,
                                     {{"promises", run_promises, "a promise that nobody waits for"},
                                      {"suspensions", run_suspensions,
                                       "two futures, one of which waits for the other's promise"},
                                      {"runs", run_runs, "a nested wsf_run"},
                                      {"pieces", run_pieces, "a piece of wsf_for"},
                                      {"loops", run_loops, "an empty wsf_loop"}}};
    return drive(argc, argv, &workload, start_wsf);
}
