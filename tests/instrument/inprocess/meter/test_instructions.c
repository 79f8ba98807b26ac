/* Known instruction counts through the kernel's PMU driver, and what counters cost in descriptors.
 * `make guest` runs what a machine without a PMU skips. */
#include "tests/instrument/inprocess/meter/measured.h"
#include "tests/support/platform.h"
#include "tests/support/system.h"

#include <jansson.h>
#include <stdlib.h>

#define DESCRIPTORS METER_BUILD "/descriptors_fixture"
#define SOFTWARE_EVENTS "page-faults,minor-faults,major-faults,task-clock"

/* The instructions of one turn, over the fixture's runs and phases. */
enum { TURN_INSTRUCTIONS = 2 * 2 * 2, FEW_TURNS = 1000000, MANY_TURNS = 6000000 };

static double worker_count(size_t event, size_t worker) {
    json_t *line = json_loads(file_text(scratch_path("report")), 0, NULL);
    const json_t *counter = json_array_get(json_object_get(line, "counters"), event);
    const json_t *count = json_array_get(json_object_get(counter, "by_worker"), worker);
    ck_assert_msg(json_is_number(count), "%s", file_text(scratch_path("report")));
    double value = json_number_value(count);
    json_decref(line);
    return value;
}

static void run_loop(const char *events, int turns) {
    report_of(shell("rm -f report; " MEASURED "WSF_EVENTS=%s " METER_BUILD "/loop_fixture %d",
                    events, turns));
}

/* On one CPU, because an emulator's CPUs count each other's instructions. The slack is for the
 * workers' search for work, which differs from run to run. */
START_TEST(instructions_grow_with_the_loop_in_each_worker) {
    const char *event = _i ? "PAPI_TOT_INS" : "instructions";
    system_keep_to_cpu(system_last_cpu());
    run_loop(event, FEW_TURNS);
    double few[] = {worker_count(0, 0), worker_count(0, 1)};
    run_loop(event, MANY_TURNS);
    for (size_t worker = 0; worker < 2; worker++) {
        double per_turn = TURN_INSTRUCTIONS * (double)(worker + 1);
        double growth = per_turn * (MANY_TURNS - FEW_TURNS);
        ck_assert_double_ge(few[worker], per_turn * FEW_TURNS);
        ck_assert_double_eq_tol(worker_count(0, worker) - few[worker], growth, growth / 5);
    }
}
END_TEST

START_TEST(papi_and_the_kernel_agree_in_each_worker) {
    run_loop("PAPI_TOT_INS,instructions", MANY_TURNS);
    for (size_t worker = 0; worker < 2; worker++) {
        double kernels = worker_count(1, worker);
        ck_assert_double_ge(kernels, TURN_INSTRUCTIONS * (double)(worker + 1) * MANY_TURNS);
        ck_assert_double_eq_tol(worker_count(0, worker), kernels, kernels / 100);
    }
}
END_TEST

static const char *const surviving[] = {"page-faults", "PAPI_TOT_INS"};

START_TEST(no_counter_survives_an_exec) {
    outcome run =
        shell("WSF_REPORT=report WSF_WORKERS=3 WSF_EVENTS=%s " DESCRIPTORS " ls -l /proc/self/fd",
              surviving[_i]);
    assert_contains(run.out, "0 -> /dev/null");
    ck_assert_msg(!strstr(run.out, "perf_event"), "%s", run.out);
}
END_TEST

static const char *const hungry[] = {SOFTWARE_EVENTS,
                                     "PAPI_TOT_INS,page-faults,PAPI_TOT_CYC,task-clock"};

/* Of the usual 1,024 descriptors 192 workers leave the program half, and likewise at any scale. */
START_TEST(many_workers_lose_the_last_events_and_nothing_else) {
    int limit = getenv("TEST_GUEST") || platform_under(UNDER_ANY_TOOL) ? 128 : 1024;
    outcome run = shell("ulimit -n %d; WSF_REPORT=report WSF_WORKERS=%d WSF_EVENTS=%s " DESCRIPTORS,
                        limit, limit * 3 / 16, hungry[_i]);
    measurement result = report_of(run);
    ck_assert_int_gt(strtol(run.out, NULL, 10), limit * 2 / 5);
    ck_assert_double_gt(result.seconds, 0);
    ck_assert_msg(result.counts[0] >= 0 && result.counts[1] >= 0, "%s", result.reasons[1].text);
    for (size_t event = 2; event < 4; event++) {
        ck_assert_double_nan(result.counts[event]);
        assert_contains(result.reasons[event].text, "ulimit -n");
    }
}
END_TEST

START_TEST(a_soft_limit_is_raised_for_the_counters) {
    outcome run = shell("ulimit -n 256; ulimit -S -n 64; WSF_REPORT=report WSF_WORKERS=24 "
                        "WSF_EVENTS=" SOFTWARE_EVENTS " " DESCRIPTORS);
    measurement result = report_of(run);
    ck_assert_int_gt(strtol(run.out, NULL, 10), 48);
    ck_assert_double_ge(result.counts[2], 0); /* a software event may well count nothing */
    ck_assert_double_gt(result.counts[3], 0);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("instructions");
    TCase *tests = test_case(suite, "instructions");
    if (counts_here("page-faults", "the descriptors of the kernel's counters")) {
        tcase_add_loop_test(tests, no_counter_survives_an_exec, 0, 1);
        tcase_add_loop_test(tests, many_workers_lose_the_last_events_and_nothing_else, 0, 1);
        tcase_add_test(tests, a_soft_limit_is_raised_for_the_counters);
    }
    if (counts_here("instructions", "instructions through perf_event_open")) {
        tcase_add_loop_test(tests, instructions_grow_with_the_loop_in_each_worker, 0, 1);
    }
    if (pmu_read("").count > 1) {
        test_skip("instructions through PAPI", "PAPI may count on one kind of core alone");
    } else if (counts_here("PAPI_TOT_INS,PAPI_TOT_CYC,instructions", "instructions through PAPI")) {
        tcase_add_loop_test(tests, instructions_grow_with_the_loop_in_each_worker, 1, 2);
        tcase_add_test(tests, papi_and_the_kernel_agree_in_each_worker);
        tcase_add_loop_test(tests, no_counter_survives_an_exec, 1, 2);
        tcase_add_loop_test(tests, many_workers_lose_the_last_events_and_nothing_else, 1, 2);
    }
    return suite;
}
