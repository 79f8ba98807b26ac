/* What every suite shares: main() and the way to skip. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Defined by each test_*.c. */
Suite *test_suite(void);

/* A new case of the suite. Its time limit only catches hangs, so it is generous. */
TCase *test_case(Suite *suite, const char *name);

/* Call from test_suite() in place of adding a test that cannot run here. */
void test_skip(const char *test, const char *reason);

/* How many test_skip has reported. */
int test_skipped(void);

#endif
