#include "benchmarks/driver/support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { CACHE_LINE = 64 };

#define SAY_AND_EXIT(format, ending, status)                                                       \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    fprintf(stderr, "%s: ", program_invocation_short_name);                                        \
    vfprintf(stderr, format, arguments);                                                           \
    va_end(arguments);                                                                             \
    fputs(ending, stderr);                                                                         \
    exit(status)

void fail(const char *format, ...) {
    SAY_AND_EXIT(format, "\n", EXIT_FAILURE);
}

void fail_usage(const char *format, ...) {
    SAY_AND_EXIT(format, "; see --help\n", EXIT_USAGE);
}

void fail_absent(const char *format, ...) {
    SAY_AND_EXIT(format, "\n", EXIT_ABSENT);
}

int next_option(int argc, char **argv, const struct option *list) {
    int code = getopt_long(argc, argv, ":", list, NULL);
    if (code == ':') {
        fail_usage("%s needs a value", argv[optind - 1]);
    }
    if (code == '?') {
        if (optopt > ' ') {
            fail_usage("unknown option -%c", optopt);
        }
        fail_usage("unknown option %s", argv[optind - 1]);
    }
    return code;
}

long whole_number(const char *option, const char *text, long least, long most) {
    char *end;
    errno = 0;
    long value = strtol(text, &end, 10);
    if (errno || end == text || *end || value < least || value > most) {
        fail_usage("--%s takes a whole number from %ld to %ld, not \"%s\"", option, least, most,
                   text);
    }
    return value;
}

void *allocate(size_t count, size_t size) {
    size_t bytes;
    void *memory;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        posix_memalign(&memory, CACHE_LINE, bytes ? bytes : 1) != 0) {
        fail("no memory for %zu items of %zu bytes; choose a smaller size", count, size);
    }
    return memory;
}

void *allocate_cleared(size_t count, size_t size) {
    return memset(allocate(count, size), 0, count * size);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* The constants are SplitMix64's. */
uint64_t scramble(uint64_t value) {
    value *= UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}
