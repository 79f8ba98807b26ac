/* Small things that all the benchmarks need. None of them returns a failure: they say why, and
 * exit. */
#ifndef BENCHMARKS_DRIVER_SUPPORT_H
#define BENCHMARKS_DRIVER_SUPPORT_H

#include <getopt.h>
#include <stddef.h>
#include <stdint.h>

enum { EXIT_USAGE = 2, EXIT_ABSENT = 77 };

#define FAILS __attribute__((noreturn, format(printf, 1, 2)))
FAILS void fail(const char *format, ...);
FAILS void fail_usage(const char *format, ...);
/* A default input is not installed, which the harness reports without counting it as a failure. */
FAILS void fail_absent(const char *format, ...);

/* getopt_long, without its failures. */
int next_option(int argc, char **argv, const struct option *list);

long whole_number(const char *option, const char *text, long least, long most);

/* Not cleared, and aligned to a cache line. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* Cleared and resident, so that a timed run does not pay for its page faults. */
void *allocate_cleared(size_t count, size_t size) __attribute__((returns_nonnull));

double seconds_now(void);

/* Spreads a number's bits: scramble(1), scramble(2), ... serve as random input. */
uint64_t scramble(uint64_t value);

/* A digest of a sequence, starting from 0, that depends on the order. */
static inline uint64_t digest_add(uint64_t digest, uint64_t value) {
    return (digest ^ (digest >> 29)) * UINT64_C(0x9e3779b97f4a7c15) + value + 1;
}

#endif
