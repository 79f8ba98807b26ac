/* `wsf doctor` and `wsf compare` on the machine that `make guest` boots, whose PMU counts
 * instructions and cycles, and opens PAPI's cache events without counting them. The scripts there
 * run this as root and as a user, at perf_event_paranoid 2 and 3. */
#include "instrument/inprocess/counters/trial.h"
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

static bool papi_may_count(void) {
    return pmu_read("").paranoid <= PMU_PARANOID_OWN_THREADS;
}

static bool kernel_may_count(void) {
    return papi_may_count() || getuid() == 0;
}

/* On one line, since causes are wrapped. */
static const char *doctor(const char *options) {
    outcome run = shell(WSF_COMMAND " doctor %s >out && tr -s ' \\n' ' ' <out", options);
    assert_succeeded(run);
    return run.out;
}

START_TEST(the_doctor_tells_what_counts_and_why_the_rest_does_not) {
    const char *text = doctor("");
    assert_contains(text, "CPU Arm Cortex-A57, 2 cores");
    assert_contains(text, "2 NUMA nodes");
    assert_contains(text, "PAPI_L1_DCM unavailable");
    ck_assert_msg(!strstr(text, "too old"), "%s", text);
    if (papi_may_count()) {
        assert_contains(text, "Cause: it opens but counted nothing");
        assert_contains(text, "L1 misses n/a");
        assert_contains(text, "instructions PAPI_TOT_INS (papi)");
    } else if (kernel_may_count()) {
        assert_contains(text, "PAPI turns itself off, even for root");
        assert_contains(text, "instructions instructions (perf_event)");
    } else {
        assert_contains(text, "perf_event_paranoid is 3, which forbids counting");
        assert_contains(text, "has no hardware counts here");
    }
}
END_TEST

START_TEST(a_comparison_has_whole_counts_or_reasons) {
    const json_t *json =
        parsed(shell(WSF_COMMAND " compare --json --runs 1 --recordings 1 " SUBJECT));
    ck_assert_double_eq(number_at(json, "results/2/workers"), 2);
    ck_assert_double_gt(number_at(json, "results/2/seconds"), 0);
    ck_assert_double_ge(number_at(json, "results/2/deviations"), 0);
    ck_assert(json_is_null(value_at(json, "results/2/counters/0/count")));
    ck_assert(json_is_null(value_at(json, "results/2/counters/0/extra")));
    assert_contains(text_at(json, "results/2/counters/0/reason"),
                    papi_may_count() ? "counted nothing" : "kernel.perf_event_paranoid=2");
    if (kernel_may_count()) {
        ck_assert_double_gt(number_at(json, "results/2/counters/3/count"), 0);
        ck_assert_str_eq(text_at(json, "results/2/counters/3/source"),
                         papi_may_count() ? "papi" : "perf_event");
    } else {
        assert_contains(text_at(json, "results/2/counters/3/reason"), "forbids counting");
    }
}
END_TEST

static event_trial try_last(const char *names) {
    event_list list;
    event_trial trials[EVENTS_MAX];
    pmu_facts pmus = pmu_read("");
    problem why;
    ck_assert(event_list_parse(names, &list, &why));
    trial_brief(&list, &pmus, trials);
    return trials[list.count - 1];
}

START_TEST(papis_native_names_are_not_blamed_for_its_being_off) {
    event_trial trial = try_last("INST_RETIRED");
    if (papi_may_count()) {
        ck_assert_msg(trial.outcome == TRIAL_COUNTS, "%s", trial.reason.text);
    } else {
        assert_contains(trial.reason.text, "kernel.perf_event_paranoid=2");
    }
}
END_TEST

/* The PMU has six counters beside that of cycles. */
static const char *const too_many[] = {
    "r1,r2,r3,r4,r5,r6,instructions",
    "L1I_CACHE_REFILL,L1D_CACHE_REFILL,L1D_CACHE_ACCESS,L2D_CACHE_REFILL,L2D_CACHE_ACCESS,"
    "BRANCH_MISPRED,PAPI_TOT_INS"};

START_TEST(an_event_too_many_is_called_that) {
    event_trial trial = try_last(too_many[_i]);
    assert_contains(trial.reason.text, "no counter left for it; name fewer");
}
END_TEST

START_TEST(papi_without_descriptors_says_so) {
    ck_assert_int_eq(try_last("PAPI_TOT_INS").outcome, TRIAL_COUNTS);
    event_list list;
    event_trial trials[EVENTS_MAX];
    pmu_facts pmus = pmu_read("");
    problem why;
    struct rlimit before;
    ck_assert(event_list_parse("PAPI_TOT_INS,PAPI_TOT_CYC", &list, &why));
    ck_assert_int_eq(getrlimit(RLIMIT_NOFILE, &before), 0);
    int first_free = open("/dev/null", O_RDONLY);
    close(first_free);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){(rlim_t)(first_free + _i), before.rlim_max});
    trial_brief(&list, &pmus, trials);
    setrlimit(RLIMIT_NOFILE, &before);
    ck_assert_int_eq(trials[0].outcome, _i ? TRIAL_COUNTS : TRIAL_REFUSED);
    assert_contains(trials[1].reason.text, "ulimit -n");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("guest");
    if (!getenv("TEST_GUEST")) {
        test_skip("the emulated machine", "`make guest` runs these tests there");
        return suite;
    }
    TCase *tests = test_case(suite, "guest");
    tcase_add_test(tests, the_doctor_tells_what_counts_and_why_the_rest_does_not);
    tcase_add_test(tests, a_comparison_has_whole_counts_or_reasons);
    tcase_add_test(tests, papis_native_names_are_not_blamed_for_its_being_off);
    tcase_add_loop_test(tests, an_event_too_many_is_called_that, 0,
                        kernel_may_count() + papi_may_count());
    tcase_add_loop_test(tests, papi_without_descriptors_says_so, 0, papi_may_count() ? 2 : 0);
    return suite;
}
