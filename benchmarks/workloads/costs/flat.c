/* A loop that forks small futures, and then touches them in the same order. A steal moves only one
 * of them, which may cost more than running it. */
#include <inttypes.h>

#include "benchmarks/workloads/workload.h"

enum { WIDTH = 1000 };

static long steps = 100;
static long rounds = 200;

static void *leaf(void *seed) {
    uintptr_t value = (uintptr_t)seed;
    for (long i = 0; i < steps; i++) {
        value = digest_add(value, 0);
    }
    return (void *)value;
}

static void *root(void *digest) {
    uint64_t sum = 0;
    wsf_future futures[WIDTH];
    for (uintptr_t round = 0; round < (uintptr_t)rounds; round++) {
        for (uintptr_t i = 0; i < WIDTH; i++) {
            futures[i] = wsf_fork(leaf, (void *)(round + i));
        }
        for (size_t i = 0; i < WIDTH; i++) {
            sum = digest_add(sum, (uintptr_t)wsf_touch(futures[i]));
        }
    }
    *(uint64_t *)digest = sum;
    return NULL;
}

static void run(void *digest) {
    must(wsf_run(root, digest, NULL));
}

static void serial(void *digest) {
    uint64_t sum = 0;
    for (uintptr_t round = 0; round < (uintptr_t)rounds; round++) {
        for (uintptr_t i = 0; i < WIDTH; i++) {
            sum = digest_add(sum, (uintptr_t)leaf((void *)(round + i)));
        }
    }
    *(uint64_t *)digest = sum;
}

static void *prepare(const char *const *paths) {
    (void)paths;
    static uint64_t digest;
    return &digest;
}

static bool check(const void *digest) {
    uint64_t expected;
    serial(&expected);
    return expected == *(const uint64_t *)digest;
}

static void print_answer(const void *digest) {
    printf("%ld futures, digest %016" PRIx64 "\n", rounds * WIDTH, *(const uint64_t *)digest);
}

int main(int argc, char **argv) {
    static const problem flat = {
        .name = "flat",
        .summary = "Forks a thousand small futures in a loop and touches them, round after round.",
        .options = {{"size", &steps, 0, 1L << 30, "multiplications in each future"},
                    {"rounds", &rounds, 0, 1L << 30, "how many rounds"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer};
    static const program workload = {&flat, {{"futures", run, "wsf_fork and wsf_touch"}}};
    return drive(argc, argv, &workload, start_wsf);
}
