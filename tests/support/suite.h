/* What every suite shares: main(), the way to skip, and taking the policies in turn. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Future-first for an even index or seed, parent-first for an odd one. */
#define policy_of(index) (WSF_FUTURE_FIRST + (index) % 2)

/* Defined by each test_*.c. */
Suite *test_suite(void);

/* A new case of the suite. Its time limit only catches hangs, so it is generous. */
TCase *test_case(Suite *suite, const char *name);

/* Call from test_suite() in place of adding a test that cannot run here. */
void test_skip(const char *test, const char *reason);

/* How many test_skip has reported. */
int test_skipped(void);

#endif
