/* A thief's back-off, on a clock of the test's own. */
#include "runtime/idle/backoff.h"
#include "tests/support/suite.h"

enum { NEAR_STEAL = 50, FAR_STEAL = 500 }; /* nanoseconds */

static int64_t clock_now = 1;

/* Returns how long the thief then waits. */
static int64_t rob(wsf_backoff *backoff, int64_t steal, int64_t run, int64_t victim_runs) {
    int64_t victim_idle_at = clock_now + victim_runs;
    wsf_backoff_note_steal(backoff, clock_now, clock_now, clock_now + steal);
    clock_now += steal + run;
    wsf_backoff_note_idle(backoff, victim_idle_at, clock_now);
    return backoff->until ? backoff->until - clock_now : 0;
}

/* The victim was last idle before the steal. */
static int64_t steal_and_run(wsf_backoff *backoff, int64_t steal, int64_t run) {
    return rob(backoff, steal, run, -1);
}

static int64_t wait_after_many(wsf_backoff *backoff, int64_t steal, int64_t run) {
    for (int i = 0; i < 600; i++) { /* enough to use up any credit */
        ck_assert_int_le(steal_and_run(backoff, steal, run), WSF_LONGEST_BACKOFF);
    }
    return steal_and_run(backoff, steal, run);
}

START_TEST(only_a_row_of_crumbs_makes_it_wait) {
    wsf_backoff backoff = {0};
    for (int i = 0; i < 100; i++) {
        ck_assert_int_eq(steal_and_run(&backoff, NEAR_STEAL, i % 2 ? 100 : 10000), 0);
    }
    ck_assert_int_eq(wait_after_many(&backoff, NEAR_STEAL, 100), WSF_LONGEST_BACKOFF);
}
END_TEST

START_TEST(a_crumb_is_larger_where_steals_cost_more) {
    ck_assert_int_eq(wait_after_many(&(wsf_backoff){0}, NEAR_STEAL, 2000), 0);
    ck_assert_int_gt(wait_after_many(&(wsf_backoff){0}, FAR_STEAL, 2000), 0);
    ck_assert_int_eq(wait_after_many(&(wsf_backoff){0}, WSF_MILLISECOND, WSF_LARGEST_CRUMB), 0);
}
END_TEST

START_TEST(one_long_task_ends_the_wait) {
    wsf_backoff backoff = {0};
    wait_after_many(&backoff, NEAR_STEAL, 100);
    ck_assert_int_eq(steal_and_run(&backoff, NEAR_STEAL, WSF_MILLISECOND), 0);
    ck_assert(!wsf_backoff_is_waiting(&backoff));
}
END_TEST

START_TEST(a_long_task_pays_for_the_crumbs_after_it) {
    wsf_backoff backoff = {0};
    for (int i = 0; i < 1000; i++) {
        int64_t run = i % 50 == 0 ? 100 * WSF_MICROSECOND : 100;
        ck_assert_int_eq(steal_and_run(&backoff, NEAR_STEAL, run), 0);
    }
    /* But not without end. */
    steal_and_run(&backoff, NEAR_STEAL, 1000 * WSF_MILLISECOND);
    ck_assert_int_eq(wait_after_many(&backoff, NEAR_STEAL, 100), WSF_LONGEST_BACKOFF);
}
END_TEST

START_TEST(a_long_task_is_no_gain_if_its_victim_is_left_idle) {
    wsf_backoff backoff = {0};
    ck_assert_int_eq(rob(&backoff, FAR_STEAL, WSF_MILLISECOND, 2L * FAR_STEAL),
                     WSF_SHORTEST_BACKOFF);
    ck_assert(wsf_backoff_is_wary(&backoff));
    ck_assert_int_eq(rob(&backoff, FAR_STEAL, WSF_MILLISECOND, 4L * FAR_STEAL), 0);
    ck_assert(!wsf_backoff_is_wary(&backoff));
}
END_TEST

START_TEST(entries_that_do_not_last_lengthen_the_wait_up_to_its_bound) {
    wsf_backoff backoff = {0};
    for (int64_t i = 0, wait = WSF_SHORTEST_BACKOFF; i < 10; i++, wait *= 2) {
        wsf_backoff_note_brief(&backoff, clock_now);
        ck_assert_int_eq(backoff.until - clock_now, i < 7 ? wait : WSF_LONGEST_BACKOFF);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("backoff");
    TCase *tests = test_case(suite, "backoff");
    tcase_add_test(tests, only_a_row_of_crumbs_makes_it_wait);
    tcase_add_test(tests, a_crumb_is_larger_where_steals_cost_more);
    tcase_add_test(tests, one_long_task_ends_the_wait);
    tcase_add_test(tests, a_long_task_pays_for_the_crumbs_after_it);
    tcase_add_test(tests, a_long_task_is_no_gain_if_its_victim_is_left_idle);
    tcase_add_test(tests, entries_that_do_not_last_lengthen_the_wait_up_to_its_bound);
    return suite;
}
