/* The meter on machines that only mock_pmu.c can show. */
#include "instrument/base/sentence.h"
#include "tests/instrument/command/compare/subject.h"
#include "tests/instrument/inprocess/meter/measured.h"
#include "tests/support/system.h"

#include <math.h>

#define MOCKED MEASURED "WSF_OBSERVER=" METER_BUILD "/mock_observer.so MOCK_MACHINE="

static measurement measure(const char *machine, const char *settings) {
    return report_of(shell(MOCKED "%s %s " COUNTED, machine, settings));
}

/* The events that were counted, with a dash for each that is absent. */
static sentence counted(const measurement *result) {
    sentence names = {""};
    for (size_t event = 0; event < result->events.count; event++) {
        bool absent = isnan(result->counts[event]);
        ck_assert(absent ? result->reasons[event].text[0] != '\0' : result->counts[event] > 0);
        sentence_add(&names, "%s%s", event ? " " : "",
                     absent ? "-" : result->events.events[event].name);
    }
    return names;
}

static const char *const choices[][2] = {
    {"zen-2", "L1-dcache-load-misses PAPI_L2_DCM - instructions cycles"},
    {"zen-5", "L1-dcache-load-misses cache-misses - instructions cycles"},
    {"xeon", "L1-dcache-load-misses - cache-misses instructions cycles"},
    {"neoverse", "cache-misses - - instructions cycles"},
    {"apple", "- - - instructions cycles"},
    {"cloud", "- - cache-misses instructions cycles"},
    {"crowded", "L1-dcache-load-misses - LLC-load-misses instructions -"},
};

START_TEST(each_level_comes_from_the_source_that_has_it) {
    measurement result = measure(choices[_i][0], "");
    sentence names = counted(&result);
    ck_assert_str_eq(names.text, choices[_i][1]);
}
END_TEST

START_TEST(a_misleading_name_has_a_note) {
    measurement result = measure("neoverse", "WSF_EVENTS=cache-misses,task-clock,cycles");
    assert_contains(result.events.events[0].note, "L1");
    assert_contains(result.events.events[1].note, "kernel included");
    ck_assert_str_eq(result.events.events[2].note, "");
}
END_TEST

START_TEST(an_event_that_never_counts_is_absent) {
    measurement result = measure("cloud", "WSF_EVENTS=LLC-load-misses,cycles");
    ck_assert_double_nan(result.counts[0]);
    assert_contains(result.reasons[0].text, "counted nothing");
    ck_assert_double_gt(result.counts[1], 0);
}
END_TEST

START_TEST(a_zero_stands_once_another_run_has_counted_the_event) {
    const json_t *json =
        parsed(shell(MOCKED "snooping " COMPARE " --recordings 0 --json --sample none --events "
                            "LLC-load-misses,L1-dcache-load-misses " COUNTED));
    ck_assert_double_eq(number_at(json, "results/0/counters/0/count"), 0);
    ck_assert_double_gt(number_at(json, "results/2/counters/0/extra"), 0);
    ck_assert(json_is_null(value_at(json, "results/2/counters/1/count")));
    ck_assert(json_is_null(value_at(json, "results/2/counters/1/extra")));
    assert_contains(text_at(json, "results/2/counters/1/reason"), "counted nothing");
}
END_TEST

START_TEST(the_watchdog_is_blamed_only_if_it_runs) {
    const char *events = _i / 2 ? "WSF_EVENTS=r1,r2,r3,r4,r5" : "";
    measurement result = measure(_i % 2 ? "watched" : "crowded", events);
    assert_contains(result.reasons[4].text, "no counter left");
    ck_assert_int_eq(strstr(result.reasons[4].text, "nmi_watchdog=0") != NULL, _i % 2);
}
END_TEST

START_TEST(small_cores_cost_nothing_while_the_workers_are_on_large_ones) {
    measurement result = measure("alder-lake", "");
    sentence names = counted(&result);
    ck_assert_str_eq(names.text, "L1-dcache-load-misses - LLC-load-misses instructions cycles");
}
END_TEST

START_TEST(a_worker_on_a_small_core_loses_only_what_that_lacks) {
    measurement result = measure("alder-lake", "WSF_PIN=none");
    sentence names = counted(&result);
    ck_assert_str_eq(names.text, "- - LLC-load-misses instructions cycles");
    assert_contains(result.reasons[0].text, "part of the time");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("mock machines");
    TCase *tests = test_case(suite, "machines");
    tcase_add_loop_test(tests, each_level_comes_from_the_source_that_has_it, 0,
                        sizeof choices / sizeof choices[0]);
    tcase_add_test(tests, a_misleading_name_has_a_note);
    tcase_add_test(tests, an_event_that_never_counts_is_absent);
    tcase_add_test(tests, a_zero_stands_once_another_run_has_counted_the_event);
    tcase_add_loop_test(tests, the_watchdog_is_blamed_only_if_it_runs, 0, 4);
    cpu_set_t allowed = system_affinity();
    if (CPU_COUNT(&allowed) > 1) {
        tcase_add_test(tests, small_cores_cost_nothing_while_the_workers_are_on_large_ones);
        tcase_add_test(tests, a_worker_on_a_small_core_loses_only_what_that_lacks);
    } else {
        test_skip("two kinds of core", "with one CPU every thread looks pinned");
    }
    return suite;
}
