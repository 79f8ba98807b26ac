/* These programs stand for users' own, so they use nothing of the tests' support. */
#ifndef TESTS_RELEASED_PROGRAMS_REQUIRE_H
#define TESTS_RELEASED_PROGRAMS_REQUIRE_H

#include <stdio.h>
#include <stdlib.h>

static inline void require_at(int holds, const char *condition, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
        _Exit(EXIT_FAILURE);
    }
}

#define require(condition) require_at(!!(condition), #condition, __FILE__, __LINE__)

#endif
