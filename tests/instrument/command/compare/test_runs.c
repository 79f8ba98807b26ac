/* Which runs `wsf compare` makes, and what it notices about them. */
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/platform.h"
#include "tests/support/suite.h"

#include <sched.h>

#define TIMES_ONLY COMPARE " --recordings 0 --budget 1e-9"

static const char *message_of(const json_t *json, const char *kind) {
    size_t index;
    const json_t *found;
    json_array_foreach(value_at(json, "findings"), index, found) {
        if (strcmp(text_at(found, "kind"), kind) == 0) {
            return text_at(found, "message");
        }
    }
    return "(no such finding)";
}

START_TEST(two_programs_take_turns_each_after_the_preparation) {
    const json_t *json =
        parsed(shell(TIMES_ONLY " --workers 1 --json --prepare 'printf \"[$WSF_REPORT]\" >>log' sh "
                                "-c 'printf A >>log; exec " SUBJECT " log' ::: " SUBJECT " log"));
    ck_assert_str_eq(file_text(scratch_path("log")),
                     "[]Af1 []f1 []Ap1 []p1 []p1 []Ap1 []f1 []Af1 ");
    ck_assert_str_eq(text_at(json, "before/command/0"), "sh");
    ck_assert_uint_eq(json_array_size(value_at(json, "before/command")), 3);
    ck_assert_str_eq(text_at(json, "changes/1/policy"), "parent-first");
    double ratio =
        number_at(json, "before/results/0/seconds") / number_at(json, "after/results/0/seconds");
    ck_assert_str_eq(text_at(json, "changes/0/faster"), ratio > 1 ? "after" : "before");
    ck_assert_double_eq_tol(number_at(json, "changes/0/ratio"), ratio > 1 ? ratio : 1 / ratio,
                            1e-6);
}
END_TEST

START_TEST(the_times_are_printed_before_any_recording) {
    assert_succeeded(
        shell(COMPARE " --workers 1 sh -c '[ -z \"$WSF_TRACE\" ] || cp -n out seen; exec " SUBJECT
                      "' >out"));
    const char *seen = file_text(scratch_path("seen"));
    assert_contains(seen, "\nspeed-up ");
    ck_assert_ptr_null(strstr(seen, "deviations"));
}
END_TEST

START_TEST(what_passes_the_budget_is_left_out_with_the_way_to_force_it) {
    const json_t *json = parsed(shell(COMPARE " --json --budget 1e-9 " SUBJECT " log"));
    ck_assert_str_eq(file_text(scratch_path("log")), "f1 p1 f2 p2 p2 f2 p1 f1 ");
    assert_contains(text_at(json, "results/2/absent/deviations"), "would take about");
    assert_contains(text_at(json, "results/2/absent/deviations"), "--budget none");
    assert_contains(text_at(json, "results/2/absent/share_idle"), "--budget none");
    ck_assert_double_eq(number_at(json, "results/2/forks"), 1);
}
END_TEST

START_TEST(other_work_under_one_policy_is_found) {
    const json_t *json = parsed(shell(TIMES_ONLY " --workers 1 --json " SUBJECT " search"));
    assert_contains(message_of(json, "different-work"), "parent-first on 1 worker made 101");
    assert_contains(text_at(json, "verdict/sentence"), "did not do the same work");
}
END_TEST

START_TEST(a_mask_that_the_program_narrows_is_found) {
    const json_t *json =
        parsed(shell("OMP_PROC_BIND=true " TIMES_ONLY " --json " SUBJECT " narrow"));
    assert_contains(message_of(json, "busy-machine"), "2 workers share 1 CPU");
    assert_contains(message_of(json, "busy-machine"), "unset OMP_PROC_BIND");
}
END_TEST

/* The runs stop at 7 only if those decide, or if one more round would take seconds. */
START_TEST(an_open_verdict_gets_more_runs) {
    const json_t *json = parsed(
        shell(WSF_COMMAND " compare --workers 1 --events none --budget 1e-9 --json " SUBJECT));
    size_t runs = json_array_size(value_at(json, "results/0/seconds_samples"));
    ck_assert_uint_eq(json_array_size(value_at(json, "results/1/seconds_samples")), runs);
    ck_assert(runs > 7 || json_is_true(value_at(json, "verdict/exceeds_noise")));
    ck_assert_double_eq(number_at(json, "runs"), 7);
}
END_TEST

START_TEST(a_large_dag_is_recorded_once_on_one_worker) {
    const json_t *json = parsed(shell(COMPARE " --json --budget none " SUBJECT " huge"));
    ck_assert(json_is_null(value_at(json, "results/1/recording")));
    ck_assert_double_eq(number_at(json, "results/1/deviations"), 0);
    ck_assert_str_eq(text_at(json, "results/3/recording/sequential_order"), "computed");
    ck_assert_double_ge(number_at(json, "results/3/deviations"), 1);
    json = parsed(shell(COMPARE " --json --budget none " SUBJECT " huge-vary"));
    assert_contains(text_at(json, "results/2/absent/deviations"), "DAGs differ");
    assert_contains(text_at(json, "results/3/absent/deviations"), "DAGs differ");
    ck_assert(json_is_object(value_at(json, "results/1/recording")));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("runs");
    TCase *tests = test_case(suite, "runs");
    tcase_add_test(tests, two_programs_take_turns_each_after_the_preparation);
    tcase_add_test(tests, the_times_are_printed_before_any_recording);
    tcase_add_test(tests, what_passes_the_budget_is_left_out_with_the_way_to_force_it);
    tcase_add_test(tests, other_work_under_one_policy_is_found);
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) > 1) {
        tcase_add_test(tests, a_mask_that_the_program_narrows_is_found);
    } else {
        test_skip("a narrowed mask", "there is only one CPU");
    }
    if (platform_size() != SIZE_QUICK) {
        tcase_add_test(tests, an_open_verdict_gets_more_runs);
        tcase_add_test(tests, a_large_dag_is_recorded_once_on_one_worker);
    }
    return suite;
}
