/* The hints that guide the steals of a recorded wsf_loop, on workers that have no threads. */
#include "runtime/sharing/hints.h"
#include "tests/support/suite.h"

enum { WORKERS = 3, OWNER = 0, CALLED = 1, OTHER = 2 };

static wsf_runtime runtime;
static wsf_worker workers[WORKERS];

static void push_kept_for(int thief, int64_t until) {
    static wsf_worker *all[WORKERS] = {&workers[0], &workers[1], &workers[2]};
    runtime.settings.config.workers = WORKERS;
    runtime.workers = all;
    for (int id = 0; id < WORKERS; id++) {
        workers[id].id = id;
        workers[id].runtime = &runtime;
    }
    ck_assert_ptr_nonnull(wsf_board_make(&runtime));
    wsf_hint_keep_push(&workers[OWNER], thief, until);
    atomic_fetch_add(&workers[OWNER].deque.hot.bottom, 1);
}

START_TEST(each_entry_goes_to_its_own_thief) {
    push_kept_for(CALLED, INT64_MAX);
    push_kept_for(OTHER, INT64_MAX);
    ck_assert_int_eq(wsf_hint_victim(&workers[CALLED], OTHER), OWNER);
    ck_assert_int_eq(wsf_hint_victim(&workers[OTHER], OWNER), -1);
    atomic_fetch_add(&workers[OWNER].deque.top, 1);
    ck_assert_int_eq(wsf_hint_victim(&workers[CALLED], OWNER), -1);
    ck_assert_int_eq(wsf_hint_victim(&workers[OTHER], CALLED), OWNER);
}
END_TEST

START_TEST(an_expired_hint_keeps_nothing) {
    push_kept_for(CALLED, wsf_now());
    ck_assert_int_eq(wsf_hint_victim(&workers[OTHER], OWNER), OWNER);
    ck_assert_int_ne(wsf_hint_victim(&workers[CALLED], OTHER), OWNER);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("hints");
    TCase *tests = test_case(suite, "hints");
    tcase_add_test(tests, each_entry_goes_to_its_own_thief);
    tcase_add_test(tests, an_expired_hint_keeps_nothing);
    return suite;
}
