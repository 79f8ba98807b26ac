/* WSF_REPORT, through the real runtime, the real PAPI and the real kernel. */
#include "tests/instrument/inprocess/meter/measured.h"

#include <time.h>

#define ITEMS "sde:::fixture::ITEMS"

static measurement measure(const char *settings, const char *mode) {
    return report_of(shell(MEASURED "%s " COUNTED " %s", settings, mode));
}

static const char *const settings[] = {"WSF_EVENTS=" ITEMS,
                                       "WSF_EVENTS=" ITEMS " WSF_POLICY=parent-first"};

START_TEST(papi_counts_each_worker_and_only_during_runs) {
    measurement result = measure(settings[_i % 2], _i / 2 ? "runtimes" : "");
    ck_assert_msg(result.counts[0] == 600, "%g: %s", result.counts[0], result.reasons[0].text);
    ck_assert_int_eq(result.events.events[0].source, SOURCE_PAPI);
    assert_contains(file_text(scratch_path("report")), "\"by_worker\": [200, 400]");
    ck_assert(result.runs == 2 && result.workers == 2 && result.forks == 2 && result.steals >= 2);
    ck_assert_int_eq(result.policy, _i % 2 ? WSF_PARENT_FIRST : WSF_FUTURE_FIRST);
}
END_TEST

START_TEST(a_missing_event_costs_only_itself) {
    measurement result = measure("WSF_EVENTS=PAPI_NONESUCH," ITEMS ",sde:::nowhere", "");
    ck_assert_double_nan(result.counts[0]);
    ck_assert_str_ne(result.reasons[0].text, "");
    ck_assert_double_eq(result.counts[1], 600);
    ck_assert_double_nan(result.counts[2]);
}
END_TEST

START_TEST(the_fallback_counts_page_faults_only_during_runs) {
    measurement result = measure("WSF_EVENTS=page-faults," ITEMS, "");
    ck_assert_int_eq(result.events.events[0].source, SOURCE_KERNEL);
    ck_assert_double_ge(result.counts[0], 600);
    ck_assert_double_lt(result.counts[0], 4000);
    ck_assert_double_eq(result.counts[1], 600);
}
END_TEST

START_TEST(the_time_between_runs_is_left_out) {
    struct timespec start;
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    measurement result = measure("", "pause");
    clock_gettime(CLOCK_MONOTONIC, &end);
    double elapsed =
        (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec) / 1e9;
    ck_assert_double_gt(result.seconds, 0);
    ck_assert_double_lt(result.seconds, elapsed - 0.3);
    ck_assert_uint_eq(result.events.count, 5);
}
END_TEST

START_TEST(an_exit_during_a_run_gives_no_partial_count) {
    measurement result = measure(settings[0], "exit");
    ck_assert_double_nan(result.counts[0]);
    ck_assert_double_nan(result.steals);
    assert_contains(result.reasons[0].text, "exited during a run");
}
END_TEST

START_TEST(processes_add_up) {
    measure(settings[0], "");
    measurement result = measure(settings[1], "");
    ck_assert(result.processes == 2 && result.runs == 4 && result.counts[0] == 1200);
    ck_assert_int_eq(result.policy, WSF_POLICY_DEFAULT);
}
END_TEST

START_TEST(bad_settings_are_named) {
    outcome run = shell("WSF_REPORT=report WSF_EVENTS=a,,b " COUNTED);
    ck_assert_int_ne(run.status, 0);
    assert_contains(run.err, "WSF_EVENTS cannot be 'a,,b'");
    run = shell("WSF_REPORT=missing/report WSF_WORKERS=1 " COUNTED);
    assert_succeeded(run);
    assert_contains(run.err, "set WSF_REPORT to a writable file");
}
END_TEST

START_TEST(a_damaged_report_is_refused) {
    measure(settings[0], "");
    shell("head -c 60 report >short");
    measurement result;
    problem why;
    ck_assert(!measurement_read(scratch_path("short"), &result, &why));
    assert_contains(why.text, "cut short");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("meter");
    TCase *tests = test_case(suite, "meter");
    tcase_add_loop_test(tests, papi_counts_each_worker_and_only_during_runs, 0, 4);
    tcase_add_test(tests, a_missing_event_costs_only_itself);
    tcase_add_test(tests, the_time_between_runs_is_left_out);
    tcase_add_test(tests, an_exit_during_a_run_gives_no_partial_count);
    tcase_add_test(tests, processes_add_up);
    tcase_add_test(tests, bad_settings_are_named);
    tcase_add_test(tests, a_damaged_report_is_refused);
    if (counts_here("page-faults", "the_fallback_counts_page_faults_only_during_runs")) {
        tcase_add_test(tests, the_fallback_counts_page_faults_only_during_runs);
    }
    return suite;
}
