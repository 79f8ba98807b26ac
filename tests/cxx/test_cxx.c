/* C++ programs, under both policies on 1, 2 and 8 workers. The fixtures hold the checks. */
#include "tests/support/tasks.h"

#include <signal.h>

#define HERE BUILD_DIR "/tests/cxx/"

static const char *const programs[] = {"'" HERE "futures_fixture'", "'" HERE "exceptions_fixture'",
                                       "'" HERE "types_fixture'"};

START_TEST(every_check_holds) {
    assert_holds_everywhere(programs[_i]);
}
END_TEST

static const char *const ways[] = {"fork",    "library", "typed",   "scoped", "group",
                                   "run",     "for",     "loop",    "reduce", "c-fork",
                                   "c-group", "c-typed", "c-scoped"};

START_TEST(an_exception_that_leaves_a_c_task_always_terminates) {
    for (int index = 0; index < CONFIGURATIONS; index++) {
        configure_nth(index);
        outcome result = shell("ulimit -c 0; exec '" HERE "exceptions_fixture' %s", ways[_i]);
        ck_assert_msg(result.status == 128 + SIGABRT, "%s, configuration %d: status %d: %s%s",
                      ways[_i], index, result.status, result.out, result.err);
        assert_contains(result.err, "wsf: a C++ exception left a task");
        assert_contains(result.err, "bad record");
    }
}
END_TEST

START_TEST(a_small_lambda_costs_no_allocation) {
    configure(_i, 2);
    ck_assert_str_eq(shell("'" HERE "allocations_fixture'").out, "0 allocations\n");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("cxx");
    TCase *tests = test_case(suite, "cxx");
    start_quickly();
    tcase_add_loop_test(tests, every_check_holds, 0, COUNT(programs));
    tcase_add_loop_test(tests, an_exception_that_leaves_a_c_task_always_terminates, 0, COUNT(ways));
    add_policy_test(tests, a_small_lambda_costs_no_allocation);
    return suite;
}
