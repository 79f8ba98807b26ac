/* What a suite is running under, so that it can scale down or skip what cannot work there. */
#ifndef TESTS_SUPPORT_PLATFORM_H
#define TESTS_SUPPORT_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    UNDER_ASAN = 1,
    UNDER_TSAN = 2,
    UNDER_VALGRIND = 4, /* TEST_LAUNCHER names valgrind */
    UNDER_EMULATOR = 8, /* TEST_LAUNCHER names anything else, such as qemu-aarch64 */
    UNDER_ANY_TOOL = 15
} platform_tool;

/* The name of the tool in use if it is one of `tools`, or else null. */
const char *platform_under(unsigned tools);

/* `native` on a bare machine, `reduced` under any tool. */
size_t platform_scaled(size_t native, size_t reduced);

/* TEST_SIZE: unset for `make test`, "full" for `make test-full`, "long" for `make test-long`. */
typedef enum { SIZE_QUICK, SIZE_FULL, SIZE_LONG } test_size;
test_size platform_size(void);

/* What to put before a program's path in a shell command; may be empty. */
const char *platform_launcher(void);

/* Whether the first word of a command is a program in PATH. For use outside a test too. */
bool platform_has_program(const char *command);

#endif
