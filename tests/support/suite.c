#include "tests/support/suite.h"

#include <stdio.h>

enum { HANG_SECONDS = 120 };

static int skipped;

TCase *test_case(Suite *suite, const char *name) {
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, HANG_SECONDS);
    suite_add_tcase(suite, tests);
    return tests;
}

void test_skip(const char *test, const char *reason) {
    printf("SKIPPED %s: %s\n", test, reason);
    fflush(stdout);
    skipped++;
}

int test_skipped(void) {
    return skipped;
}
