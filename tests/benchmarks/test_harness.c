/* The harness, on scripts that stand in for the workloads and report whatever time they like. */
#include <jansson.h>

#include "tests/benchmarks/workloads.h"

#define HARNESS WORKLOADS "harness --programs . --json out.json "

static void stand_in(const char *path, const char *body) {
    outcome made = shell("mkdir -p peers && cat >%s <<'END' && chmod +x %s\n#!/bin/sh\n%s\nEND\n",
                         path, path, body);
    assert_succeeded(made);
}

/* The first of the JSON's `list` whose `key` has this value. */
static json_t *find(const char *list, const char *key, const char *value) {
    static json_t *whole;
    whole = whole ? whole : json_load_file(scratch_path("out.json"), 0, NULL);
    size_t index;
    json_t *item;
    json_array_foreach(json_object_get(whole, list), index, item) {
        if (strcmp(json_string_value(json_object_get(item, key)), value) == 0) {
            return item;
        }
    }
    ck_abort_msg("no %s with %s \"%s\"", list, key, value);
    return NULL;
}

static void assert_figure(const char *label, double value, const char *result) {
    json_t *figure = find("figures", "case", label);
    ck_assert_double_eq_tol(json_number_value(json_object_get(figure, "value")), value, 1e-6);
    ck_assert_pstr_eq(json_string_value(json_object_get(figure, "result")), result);
}

START_TEST(ratios_are_judged_against_their_targets) {
    stand_in("nqueens",
             "echo same; case $WSF_POLICY$WSF_WORKERS in\n"
             "*1) echo seconds: 3.8;; future*) echo seconds: 2;; *) echo seconds: 2.5;; esac");
    outcome run = shell(HARNESS "--rows speed-up --workloads nqueens --rounds 3");
    assert_succeeded(run);
    assert_figure("nqueens, future-first, 2 workers", 1.9, "met");
    assert_figure("nqueens, parent-first, 2 workers", 1.52, "missed");
    assert_contains(run.out, "| 1.52x ±0% | at least 1.85x | **missed** |");
}
END_TEST

START_TEST(runs_are_interleaved_and_summarised_by_median_and_spread) {
    stand_in("matmul", "echo \"$*\" >>log; echo same\n"
                       "case $* in *serial*) echo seconds: 2.9;; *)\n"
                       "set -- 99 99 1 9 2 4 3; shift $(grep -vc serial log); echo seconds: $1\n"
                       "esac");
    outcome run = shell(HARNESS "--rows serial --workloads matmul --rounds 6");
    assert_succeeded(run);
    const char *log = file_text(scratch_path("log"));
    ck_assert_msg(strstr(log,
                         "--use serial\n--use serial --no-check\n--no-check\n--no-check\n"
                         "--use serial --no-check\n--use serial --no-check\n--no-check\n") == log,
                  "%s", log);
    /* Of 1 2 3 4 9 99, the quartiles are 2.25 and 7.75. */
    json_t *trial = find("trials", "runner", "future-first");
    ck_assert_double_eq(json_number_value(json_object_get(trial, "median_seconds")), 3.5);
    ck_assert_double_eq_tol(json_number_value(json_object_get(trial, "spread")), 2.75 / 3.5, 1e-6);
    ck_assert_double_gt(json_number_value(json_object_get(trial, "peak_bytes")), 0);
}
END_TEST

START_TEST(the_fastest_peer_counts_and_the_others_are_reported) {
    stand_in("nqueens", "echo same; echo seconds: 2");
    stand_in("peers/tbb", "echo same; echo seconds: 8");
    stand_in("peers/llvm-openmp", "echo same; echo seconds: $((OMP_NUM_THREADS * 5))");
    stand_in("peers/gnu-openmp", "[ $OMP_NUM_THREADS = 1 ] || exec sleep 600\n"
                                 "echo same; echo seconds: 1");
    outcome run = shell(HARNESS "--rows peers --workloads nqueens --rounds 2 --limit 2");
    assert_succeeded(run);
    assert_figure("nqueens, 1 worker, over GNU OpenMP", 2, "missed");
    assert_figure("nqueens, 2 workers, over oneTBB", 0.25, "met");
    assert_contains(run.out, "absent: Rayon is not installed");
    assert_contains(run.out, "GNU OpenMP, 2 worker(s), timed out: over the limit of 2 s");
    ck_assert(json_is_null(json_object_get(find("trials", "runner", "rayon"), "median_seconds")));
}
END_TEST

START_TEST(an_uneven_loop_meets_the_best_schedule_of_any_peer) {
    stand_in("triangle", "echo same; echo seconds: 3");
    stand_in("peers/tbb", "echo same; echo seconds: 4");
    stand_in("peers/gnu-openmp",
             "echo same; case $* in *guided*) echo seconds: 2;; *) echo seconds: 6;; esac");
    outcome run = shell(HARNESS "--rows uneven --rounds 1");
    assert_succeeded(run);
    assert_figure("parent-first, over GNU OpenMP", 1.5, "missed");
}
END_TEST

START_TEST(the_release_is_run_from_its_own_folder) {
    stand_in("treemerge", "echo same; echo seconds: 2");
    stand_in("peers/treemerge", "echo same; echo seconds: 5");
    outcome without = shell(HARNESS "--rows release");
    ck_assert_int_eq(without.status, 2);
    assert_contains(without.err, "needs --release");
    outcome run = shell(HARNESS "--rows release --release peers --workloads treemerge --rounds 1");
    assert_succeeded(run);
    assert_figure("treemerge, future-first", 0.4, "met");
}
END_TEST

#define RENEW "'" SOURCE_DIR "/benchmarks/harness/renew' page.md ./measure"

START_TEST(a_page_gets_the_lines_that_it_quotes_or_stays_as_it_was) {
    stand_in("measure", "printf '%s\\n' 'Measured on new.' '### A' '| case | x | target |' "
                        "'| one   |  7 | 9 |' '| two | 8 | 9 |' '### B' '| one | 5 | 9 |'");
    outcome run = shell("printf '%%s\\n' 'Measured on old.' '### A' '| case | x |' '| --- | --: |' "
                        "'| one | 1 |' '## C' '| one | 1 |' >page.md && " RENEW " && cat page.md");
    assert_succeeded(run);
    ck_assert_str_eq(run.out, "Measured on new.\n### A\n| case | x |\n| --- | --: |\n"
                              "| one | 7 |\n## C\n| one | 1 |\n");
    run = shell("printf '### B\\n| gone | 1 |\\n' >page.md && ! " RENEW " && cat page.md");
    ck_assert_str_eq(run.out, "### B\n| gone | 1 |\n");
    assert_contains(run.err, "nothing was measured for \"gone\"");
}
END_TEST

static const char *const bad_runs[][2] = {
    {"echo \"$WSF_WORKERS\"; echo seconds: 1", "it answered \"2\", not \"1\""},
    {"echo 'nqueens: the answer is wrong' >&2; exit 1",
     "exit status 1: nqueens: the answer is wrong"},
    {"kill -KILL $$", "Killed"},
    {"echo same", "it printed no time"},
};

START_TEST(a_bad_run_gives_no_figure_and_fails_the_harness) {
    stand_in("nqueens", bad_runs[_i][0]);
    outcome run = shell(HARNESS "--rows speed-up --workloads nqueens --rounds 2");
    ck_assert_int_eq(run.status, 1);
    assert_contains(run.out, bad_runs[_i][1]);
    json_t *figure = find("figures", "row", "speed-up");
    ck_assert(json_is_null(json_object_get(figure, "value")));
    ck_assert(json_is_null(json_object_get(figure, "result")));
    ck_assert(json_is_string(json_object_get(figure, "reason")));
}
END_TEST

START_TEST(unknown_names_are_refused) {
    outcome row = shell(HARNESS "--rows fork,speed");
    outcome workload = shell(HARNESS "--workloads fibs");
    ck_assert_int_eq(row.status, 2);
    ck_assert_int_eq(workload.status, 2);
    assert_contains(row.err, "no row \"speed\"");
    assert_contains(workload.err, "no workload \"fibs\"");
}
END_TEST

START_TEST(the_real_workloads_speak_its_language) {
    outcome run =
        shell(WORKLOADS "harness --rows serial --workloads priority --rounds 1 --json out.json");
    assert_succeeded(run);
    json_t *trial = find("trials", "runner", "future-first");
    assert_contains(json_string_value(json_object_get(trial, "answer")), "1024 tiles shown");
    ck_assert_double_gt(json_number_value(json_object_get(trial, "median_seconds")), 0);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("benchmark harness");
    TCase *harness = test_case(suite, "harness");
    tcase_add_test(harness, ratios_are_judged_against_their_targets);
    tcase_add_test(harness, runs_are_interleaved_and_summarised_by_median_and_spread);
    tcase_add_test(harness, the_fastest_peer_counts_and_the_others_are_reported);
    tcase_add_loop_test(harness, a_bad_run_gives_no_figure_and_fails_the_harness, 0,
                        COUNT(bad_runs));
    tcase_add_test(harness, an_uneven_loop_meets_the_best_schedule_of_any_peer);
    tcase_add_test(harness, the_release_is_run_from_its_own_folder);
    tcase_add_test(harness, a_page_gets_the_lines_that_it_quotes_or_stays_as_it_was);
    tcase_add_test(harness, unknown_names_are_refused);
    tcase_add_test(harness, the_real_workloads_speak_its_language);
    return suite;
}
