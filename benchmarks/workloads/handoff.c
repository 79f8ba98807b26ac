/* Single-touch, with futures handed on to other futures: a segmented sieve lists the primes in
 * order. Each segment's future sieves, touches the future before it to learn where its primes go,
 * and copies them there. This is the shape of the paper's chain. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "benchmarks/workloads/workload.h"

static long limit = 100000000;
static long segment_length = 1 << 15;

/* ---- The sieve ---- */

typedef struct {
    uint32_t *factors; /* the odd primes up to the square root of the limit, then 0 */
    uint32_t *primes;
    size_t count;
} prime_list;

typedef struct {
    uint32_t *primes;
    size_t count;
} segment;

static size_t segment_count(void) {
    return (size_t)((limit + segment_length - 1) / segment_length);
}

/* Odd numbers only: byte i stands for begin + 2 i + 1, and the byte for 1 stands in for 2. */
static segment survivors(const bool *composite, size_t size, size_t begin) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        count += !composite[i];
    }
    segment found = {allocate(count + 1, sizeof *found.primes), 0};
    for (size_t i = 0; i < size; i++) {
        found.primes[found.count] = (uint32_t)(begin + 2 * i + 1);
        found.count += !composite[i];
    }
    if (begin == 0) {
        found.primes[0] = 2;
    }
    return found;
}

static segment sieve(const prime_list *list, size_t index) {
    size_t begin = index * (size_t)segment_length;
    size_t rest = (size_t)limit - begin;
    size_t size = (rest < (size_t)segment_length ? rest : (size_t)segment_length) / 2;
    bool *composite = allocate_cleared(size, sizeof *composite);
    for (const uint32_t *factor = list->factors; *factor; factor++) {
        size_t step = *factor;
        size_t multiplier = (begin / step + 1) | 1;
        multiplier = multiplier < step ? step : multiplier;
        for (size_t i = (multiplier * step - begin) / 2; i < size; i += step) {
            composite[i] = true;
        }
    }
    segment found = survivors(composite, size, begin);
    free(composite);
    return found;
}

/* Frees the segment and returns the new count. */
static size_t append_primes(const prime_list *list, size_t count, segment sieved) {
    memcpy(list->primes + count, sieved.primes, sieved.count * sizeof *sieved.primes);
    free(sieved.primes);
    return count + sieved.count;
}

/* ---- With futures ---- */

WSF_TASK(size_t, extend, const prime_list *, list, size_t, index, extend_future, before) {
    segment sieved = sieve(list, index);
    size_t count = index > 0 ? extend_touch(before) : 0;
    return append_primes(list, count, sieved);
}

WSF_TASK(void, list_primes, prime_list *, list) {
    extend_future latest = {0};
    for (size_t index = 0; index < segment_count(); index++) {
        latest = extend_fork(list, index, latest);
    }
    list->count = extend_touch(latest);
}

static void run(void *job) {
    must(list_primes_run(job));
}

/* ---- The serial twin, the input and the check ---- */

static void serial(void *job) {
    prime_list *list = job;
    for (size_t index = 0; index < segment_count(); index++) {
        list->count = append_primes(list, list->count, sieve(list, index));
    }
}

/* The plain sieve, without segments: byte i stands for 2 i + 1. */
static bool *odd_composites(size_t below) {
    bool *composite = allocate_cleared(below / 2, sizeof *composite);
    for (size_t factor = 3; factor * factor < below; factor += 2) {
        for (size_t i = factor * factor / 2; !composite[factor / 2] && i < below / 2; i += factor) {
            composite[i] = true;
        }
    }
    return composite;
}

static void *prepare(const char *const *paths) {
    static prime_list list;
    (void)paths;
    segment_length += segment_length % 2;
    size_t root = (size_t)sqrt((double)limit) + 1;
    bool *composite = odd_composites(root);
    uint32_t *next = list.factors = allocate_cleared(root, sizeof *list.factors);
    for (uint32_t number = 3; number < root; number += 2) {
        if (!composite[number / 2]) {
            *next++ = number;
        }
    }
    free(composite);
    /* Fewer than 1.26 n / ln n primes lie below n. */
    size_t room = (size_t)(1.26 * (double)limit / log((double)limit)) + 1;
    list.primes = allocate_cleared(room, sizeof *list.primes);
    return &list;
}

static bool check(const void *job) {
    const prime_list *list = job;
    bool *composite = odd_composites((size_t)limit);
    bool right = list->count > 0 && list->primes[0] == 2;
    size_t count = 1;
    for (size_t number = 3; right && number < (size_t)limit; number += 2) {
        if (!composite[number / 2]) {
            right = count < list->count && list->primes[count++] == number;
        }
    }
    free(composite);
    return right && count == list->count;
}

static void print_answer(const void *job) {
    const prime_list *list = job;
    uint64_t digest = 0;
    for (size_t i = 0; i < list->count; i++) {
        digest = digest_add(digest, list->primes[i]);
    }
    printf("%zu primes below %ld, digest %016" PRIx64 "\n", list->count, limit, digest);
}

int main(int argc, char **argv) {
    static const problem primes = {
        .name = "handoff",
        .summary = "Lists the primes in order with a segmented sieve.",
        .options = {{"size", &limit, 3, UINT32_MAX, "list the primes below this"},
                    {"segment", &segment_length, 2, UINT32_MAX, "numbers in a segment"}},
        .prepare = prepare,
        .serial = serial,
        .check = check,
        .print_answer = print_answer,
    };
    static const program workload = {&primes, {{"futures", run, "a chain of futures"}}};
    return drive(argc, argv, &workload, start_wsf);
}
