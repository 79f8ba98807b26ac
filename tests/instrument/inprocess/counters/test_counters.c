/* One thread's counters, and the explanations for those that do not work. */
#include "instrument/inprocess/counters/thread_counters.h"
#include "instrument/inprocess/counters/trial.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <errno.h>
#include <unistd.h>

enum { LARGE = 64 << 20, SMALL = 4 << 10, STEPS = 1 << 21 };

static event_trial walk(const char *name, size_t bytes, size_t steps) {
    event_list list;
    event_trial trials[EVENTS_MAX];
    pmu_facts pmus = pmu_read("");
    problem why;
    if (!event_list_parse(name, &list, &why) ||
        !trial_walk(&list, &pmus, bytes, steps, trials, &why)) {
        return (event_trial){.reason = why};
    }
    return trials[list.count - 1];
}

START_TEST(names_decide_the_source) {
    event_list list;
    problem why;
    ck_assert(
        event_list_parse(" papi_l1_dcm , PAGE-FAULTS,r412e,PAPI_L1_DCM,rapl:::X", &list, &why));
    ck_assert_uint_eq(list.count, 4);
    ck_assert_str_eq(list.events[0].name, "PAPI_L1_DCM");
    ck_assert_str_eq(list.events[1].name, "page-faults");
    ck_assert(list.events[0].source == SOURCE_PAPI && list.events[1].source == SOURCE_KERNEL);
    ck_assert(list.events[2].source == SOURCE_KERNEL && list.events[3].source == SOURCE_PAPI);
    ck_assert(event_list_parse("None", &list, &why) && list.count == 0);
    ck_assert(!event_list_parse("cycles,,instructions", &list, &why));
    ck_assert(!event_list_parse("a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q", &list, &why));
    ck_assert(event_counts_misses("PAPI_L3_TCM") && event_counts_misses("LLC-load-misses"));
    ck_assert(!event_counts_misses("PAPI_TOT_INS") && !event_counts_misses("PAPI_L1_DCA"));
}
END_TEST

START_TEST(a_partial_count_is_refused) {
    const kernel_reading start[2] = {{5, 1000, 1000}, {0, 1000, 0}};
    int64_t count = 0;
    problem why;
    ck_assert(kernel_count_between(start, (kernel_reading[]){{12, 9000, 9000}}, 1, &count, &why));
    ck_assert_int_eq(count, 7);
    ck_assert(!kernel_count_between(start, (kernel_reading[]){{12, 9000, 8999}}, 1, &count, &why));
    assert_contains(why.text, "multiplexed");

    kernel_reading two_kinds[2] = {{15, 9001000, 6001000}, {20, 9001500, 3000000}};
    ck_assert(kernel_count_between(start, two_kinds, 2, &count, &why));
    ck_assert_int_eq(count, 30);
    two_kinds[1].running_ns = 0;
    ck_assert(!kernel_count_between(start, two_kinds, 2, &count, &why));
}
END_TEST

START_TEST(core_pmus_are_told_from_the_others) {
    shell("for pmu in intel/cpu=4 intel/msr=9 hybrid/cpu_core=4 hybrid/cpu_atom=10 vm/software=1;"
          "do name=${pmu#*/}; folder=${pmu%%/*}/sys/bus/event_source/devices/${name%%=*};"
          "   mkdir -p $folder; echo ${pmu#*=} >$folder/type;"
          "   case $pmu in hybrid*) echo 0-7 >$folder/cpus; esac;"
          "done; mkdir -p vm/proc/sys/kernel; echo 3 >vm/proc/sys/kernel/perf_event_paranoid;"
          "echo 1 >vm/proc/sys/kernel/nmi_watchdog;"
          "printf 'processor: 0\\nvendor_id: AuthenticAMD\\n' >vm/proc/cpuinfo");
    pmu_facts facts = pmu_read(scratch_path("intel"));
    ck_assert(facts.count == 1 && facts.types[0] == 4 && facts.paranoid == PMU_PARANOID_UNKNOWN);
    facts = pmu_read(scratch_path("hybrid"));
    ck_assert(facts.count == 2 && facts.types[0] == 10 && facts.types[1] == 4);
    facts = pmu_read(scratch_path("vm"));
    ck_assert(facts.count == 0 && facts.paranoid == 3 && facts.watchdog &&
              facts.vendor == VENDOR_AMD);
}
END_TEST

static const struct {
    pmu_facts facts;
    bool hardware;
    int error;
    const char *explanation;
} refusals[] = {
    {{.count = 0, .paranoid = 2}, true, ENOENT, "no PMU"},
    {{.count = 0, .paranoid = 3}, true, EACCES, "no PMU"},
    {{.count = 0, .paranoid = 3}, false, EACCES, "sysctl kernel.perf_event_paranoid=2"},
    {{.count = 1, .paranoid = 4}, true, EACCES, "perf_event_paranoid is 4"},
    {{.count = 1, .paranoid = 2}, true, EPERM, "container"},
    {{.count = 1, .paranoid = 2}, true, ENOENT, "no such event for this CPU"},
    {{.count = 1, .paranoid = 2}, true, EMFILE, "ulimit -n"},
};

START_TEST(a_refusal_has_its_cause_and_cure) {
    problem why;
    pmu_explain(&refusals[_i].facts, refusals[_i].hardware, refusals[_i].error, &why);
    assert_contains(why.text, refusals[_i].explanation);
}
END_TEST

START_TEST(the_kernel_counts_past_a_missing_event) {
    /* Too small for a huge page. */
    int64_t pages = (1 << 20) / getpagesize();
    event_trial faults = walk("NO_SUCH_EVENT,page-faults", 1 << 20, 1 << 14);
    ck_assert_msg(faults.outcome == TRIAL_COUNTS, "%s", faults.reason.text);
    ck_assert_int_ge(faults.count, pages / 16);
    ck_assert_int_gt(faults.count, walk("page-faults", SMALL, 1 << 14).count);
    assert_contains(walk("page-faults,NO_SUCH_EVENT", SMALL, 1).reason.text, "of that name");
}
END_TEST

static const char *const l1_misses[] = {"PAPI_L1_DCM", "L1-dcache-load-misses"};

START_TEST(a_large_walk_misses_far_more_than_a_small_one) {
    event_trial large = walk(l1_misses[_i], LARGE, STEPS);
    event_trial small = walk(l1_misses[_i], SMALL, STEPS);
    ck_assert_msg(large.outcome == TRIAL_COUNTS && small.outcome == TRIAL_COUNTS, "%s%s",
                  large.reason.text, small.reason.text);
    ck_assert_int_gt(large.count, STEPS / 2);
    ck_assert_int_gt(large.count, 10 * small.count);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("counters");
    TCase *tests = test_case(suite, "counters");
    tcase_add_test(tests, names_decide_the_source);
    tcase_add_test(tests, a_partial_count_is_refused);
    tcase_add_test(tests, core_pmus_are_told_from_the_others);
    tcase_add_loop_test(tests, a_refusal_has_its_cause_and_cure, 0,
                        sizeof refusals / sizeof refusals[0]);
    event_trial probe = walk("page-faults", SMALL, 1);
    if (probe.outcome == TRIAL_COUNTS) {
        tcase_add_test(tests, the_kernel_counts_past_a_missing_event);
    } else {
        test_skip("the_kernel_counts_past_a_missing_event", probe.reason.text);
    }
    for (int i = 0; i < 2; i++) {
        probe = walk(l1_misses[i], SMALL, 1);
        if (probe.outcome == TRIAL_COUNTS) {
            tcase_add_loop_test(tests, a_large_walk_misses_far_more_than_a_small_one, i, i + 1);
        } else {
            test_skip(i ? "hardware misses through perf_event_open"
                        : "hardware misses through PAPI",
                      probe.reason.text);
        }
    }
    return suite;
}
