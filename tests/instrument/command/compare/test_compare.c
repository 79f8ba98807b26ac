/* The figures of `wsf compare`, in each of its forms. Results 2 and 3 are those of two workers. */
#include "tests/instrument/command/compare/subject.h"
#include "tests/support/suite.h"

START_TEST(the_table_has_both_policies_and_then_the_verdict) {
    outcome run = shell(COMPARE " -- " SUBJECT);
    assert_succeeded(run);
    assert_contains(run.out, "future-first  parent-first   future-first  parent-first\n");
    assert_contains(run.out, "\nsteals                            0             0              1 ");
    assert_contains(run.out, "Structure: fork-join; 1 fork, 4 strands");
    assert_contains(run.out, "subject_fixture.c:");
    assert_contains(run.out, "No model misses");
    const char *verdict = strstr(run.out, "\nOn 2 workers ");
    ck_assert_msg(verdict && !strstr(verdict, "\n- "), "%s", run.out);
    assert_contains(verdict, "at least 4 runs to tell a difference from the noise.");
    ck_assert_ptr_null(strstr(run.out, "own output"));
    ck_assert_str_eq(run.err, "");
}
END_TEST

START_TEST(runs_are_warmed_up_interleaved_and_not_recorded) {
    assert_succeeded(shell(COMPARE " --runs 2 --recordings 2 -- " SUBJECT " log"));
    const char *unsampled = shell("sed -E 's/(f1s f2s p1s p2s )([fp][12]s )*/\\1/' log").out;
    ck_assert_str_eq(unsampled, "f1 p1 f2 p2 "
                                "p2 f2 p1 f1 "
                                "f1 p1 f2 p2 "
                                "f1s f2s p1s p2s "
                                "f1t f2t f2t p1t p2t p2t ");
}
END_TEST

START_TEST(every_run_reads_the_whole_input) {
    const char *command = _i ? "printf x | " COMPARE " --input -" : COMPARE " --input in";
    assert_succeeded(shell("printf x >in; %s --workers 1 -- " SUBJECT " log", command));
    ck_assert_str_eq(file_text(scratch_path("log")), "f1x p1x p1x f1x f1sx p1sx f1tx p1tx ");
}
END_TEST

START_TEST(json_has_steals_deviations_and_model_misses) {
    const json_t *json = parsed(shell(COMPARE " --json -- " SUBJECT " access"));
    ck_assert_str_eq(text_at(json, "structure"), "fork-join");
    ck_assert_str_eq(text_at(json, "results/3/policy"), "parent-first");
    for (size_t i = 0; i < 4; i++) {
        const json_t *result = json_array_get(value_at(json, "results"), i);
        double steals = i < 2 ? 0 : 1;
        ck_assert_double_eq(number_at(result, "workers"), 1 + steals);
        ck_assert_double_eq(number_at(result, "steals"), steals);
        ck_assert_double_ge(number_at(result, "deviations"), steals);
        ck_assert_double_le(number_at(result, "deviations"), 2 * steals);
        ck_assert_double_eq(number_at(result, "model_misses"), 100 + 100 * steals);
        ck_assert_double_eq(number_at(result, "model_extra_misses"), 100 * steals);
        ck_assert_str_eq(text_at(result, "recording/sequential_order"), "baseline");
    }
    ck_assert_double_eq_tol(number_at(json, "results/3/speedup") *
                                number_at(json, "results/3/seconds"),
                            number_at(json, "results/1/seconds"), 1e-9);
    assert_contains(text_at(json, "notes/0"), "--model-program");
}
END_TEST

START_TEST(a_model_extra_is_over_the_real_one_worker_run) {
    const json_t *json = parsed(shell(COMPARE " --json -- " SUBJECT " shrink"));
    ck_assert_double_eq(number_at(json, "results/0/model_misses"), 100);
    ck_assert_double_eq(number_at(json, "results/2/model_misses"), 2);
    ck_assert_double_eq(number_at(json, "results/2/model_extra_misses"), -98);
}
END_TEST

START_TEST(a_model_program_gives_the_misses) {
    const json_t *json = parsed(
        shell("ln -s " SUBJECT " modelled; " COMPARE
              " --json --cache-lines 50 --l1 32K,8 --l2 none --model-program ./modelled " SUBJECT));
    ck_assert_double_eq(number_at(json, "results/0/model_misses"), 200);
    ck_assert_double_eq(number_at(json, "results/2/model_extra_misses"), 0);
    ck_assert_double_eq(number_at(json, "results/2/model_l1_extra_misses"), 100);
    ck_assert(json_is_null(value_at(json, "results/2/model_l2_misses")));
    ck_assert(json_is_null(value_at(json, "results/2/recording/model_misses")));
}
END_TEST

START_TEST(an_absent_count_is_null_with_a_reason) {
    const json_t *json = parsed(shell(COMPARE " --json --events NONESUCH -- " SUBJECT));
    ck_assert(json_is_null(value_at(json, "results/2/counters/0/count")));
    ck_assert(json_is_null(value_at(json, "results/2/counters/0/extra")));
    assert_contains(text_at(json, "results/2/counters/0/reason"), "wsf doctor");
    assert_contains(text_at(json, "results/2/absent/model_misses"), "wsf cc");
}
END_TEST

START_TEST(extra_counts_are_over_the_same_policy_on_one_worker) {
    const json_t *json =
        parsed(shell(COMPARE " --recordings 0 --json --events sde:::fixture::ITEMS " BUILD_DIR
                             "/tests/instrument/inprocess/meter/counted_fixture"));
    ck_assert_str_eq(text_at(json, "results/1/counters/0/source"), "papi");
    ck_assert_double_eq(number_at(json, "results/1/counters/0/count"), 400);
    ck_assert_double_eq(number_at(json, "results/3/counters/0/count"), 600);
    ck_assert_double_eq(number_at(json, "results/3/counters/0/extra"), 200);
}
END_TEST

START_TEST(csv_keeps_a_command_text) {
    outcome run = shell("ln -s " SUBJECT " @sum; PATH=.:$PATH " COMPARE " --csv @sum 'a,\"b'");
    assert_succeeded(run);
    assert_contains(run.out, "policy,workers,runs,seconds,seconds_spread,speedup,steals,");
    assert_contains(run.out, "\nparent-first,2,1,");
    assert_contains(run.out, ",,1,0,0,0,,,,,,,\"'@sum 'a,\"\"b'\",\"seconds_spread: ");
}
END_TEST

static const struct {
    const char *command;
    const char *reason;
} unrecorded[] = {
    {SUBJECT " vary", "DAG"},
    {SUBJECT " unrecordable", "while being recorded"},
    {"sh -c '" SUBJECT "; " SUBJECT "'", "several wsf processes"},
    {"env WSF_TRACE_LIMIT=64K " SUBJECT " many", "limit of 64 KiB"},
    {"sh -c '[ -z \"$WSF_TRACE\" ] || WSF_TRACE=missing/trace; exec " SUBJECT "'", "left no trace"},
};

START_TEST(a_failed_recording_costs_only_the_deviations) {
    const json_t *json = parsed(shell(COMPARE " --json -- %s", unrecorded[_i].command));
    ck_assert(json_is_null(value_at(json, "results/3/deviations")));
    assert_contains(text_at(json, "results/3/absent/deviations"), unrecorded[_i].reason);
    ck_assert_double_gt(number_at(json, "results/3/seconds"), 0);
    ck_assert_double_ge(number_at(json, "results/3/steals"), 1);
}
END_TEST

START_TEST(an_exit_during_a_run_keeps_the_time) {
    const json_t *json = parsed(shell(COMPARE " --json -- " SUBJECT " exit"));
    ck_assert_double_gt(number_at(json, "results/2/seconds"), 0);
    ck_assert(json_is_null(value_at(json, "results/2/steals")));
    ck_assert(json_is_null(value_at(json, "results/2/deviations")));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("compare");
    TCase *tests = test_case(suite, "compare");
    tcase_add_test(tests, the_table_has_both_policies_and_then_the_verdict);
    tcase_add_test(tests, runs_are_warmed_up_interleaved_and_not_recorded);
    tcase_add_loop_test(tests, every_run_reads_the_whole_input, 0, 2);
    tcase_add_test(tests, json_has_steals_deviations_and_model_misses);
    tcase_add_test(tests, a_model_extra_is_over_the_real_one_worker_run);
    tcase_add_test(tests, a_model_program_gives_the_misses);
    tcase_add_test(tests, an_absent_count_is_null_with_a_reason);
    tcase_add_test(tests, extra_counts_are_over_the_same_policy_on_one_worker);
    tcase_add_test(tests, csv_keeps_a_command_text);
    tcase_add_loop_test(tests, a_failed_recording_costs_only_the_deviations, 0,
                        sizeof unrecorded / sizeof unrecorded[0]);
    tcase_add_test(tests, an_exit_during_a_run_keeps_the_time);
    return suite;
}
