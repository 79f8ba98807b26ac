/* The time account, the lines' figures and the fork sites' figures, from made-up samples. */
#include "instrument/analysis/profile/strands.h"
#include "instrument/analysis/simulator/sequential.h"
#include "tests/instrument/analysis/profile/staged.h"
#include "tests/support/basics/random.h"
#include "tests/support/dags/dags.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

START_TEST(accounts_for_each_part) {
    staged_program program = staged(
        PHASES({100, 1, 0, RUNNING}, {10, 1, 2, FORKING}), 4,
        PHASES({30, 4, 0, RUNNING}, {3, 4, 2, FORKING}, {7, 2, 3, BLOCKED}, {5, 1, 0, QUEUED}),
        1000);
    const double expected[ACCOUNT_PARTS] = {0.100, 0.020, 0.012, 0.014, 0.005, 0.029};
    for (size_t part = 0; part < ACCOUNT_PARTS; part++) {
        assert_near(program.wide.seconds[part], expected[part]);
    }
    assert_near(program.wide.total, 0.180);
    const line_time *line = explanation_line(&program.explained, &staged_lines[0]);
    assert_near(line->slowdown, 1.2);
    assert_near(line->work_share, 1);
    ck_assert(isnan(line->span_share));
    assert_near(explanation_line(&program.explained, &staged_lines[3])->idle_blocked, 0.014);
    ck_assert_ptr_null(explanation_line(&program.explained, &staged_lines[4]));
    explanation_free(&program.explained);
}
END_TEST

START_TEST(the_parts_add_up) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        uint32_t workers = 1 + random_below(&seed, 128);
        phase phases[6] = {0};
        for (size_t i = 0; i < 5; i++) {
            /* Now and then more are busy than there are workers, as with two runtimes. */
            phases[i] = (phase){1 + random_below(&seed, 3),
                                (uint16_t)(1 + random_below(&seed, workers + workers / 2)),
                                random_below(&seed, STAGED_LINES), random_below(&seed, QUEUED + 1)};
        }
        sampled_run run = staged_run(workers, phases);
        run.count = trial % 10 ? run.count : 0;
        profile made = profile_of(&run);
        time_account one = {.seconds[ACCOUNT_WORK] = random_below(&seed, 100) / 10.0};
        time_account account = profile_account(&made, 0.25, &one);
        double sum = 0;
        for (size_t part = 0; part < ACCOUNT_PARTS; part++) {
            ck_assert_double_ge(account.seconds[part], 0);
            sum += account.seconds[part];
        }
        assert_near(account.total, 0.25 * workers);
        assert_near(sum, account.total);
        profile_free(&made);
    }
}
END_TEST

START_TEST(absence_that_nobody_saw_is_not_blocking) {
    sampled_run run = staged_run(1, PHASES({100, 1, 0, RUNNING}));
    run.absent = 30 * MILLISECOND;
    profile made = profile_of(&run);
    assert_near(made.blocked, 0);
    assert_near(made.no_cpu, 0.030);
    assert_near(made.code, 0.070);
    profile_free(&made);
}
END_TEST

START_TEST(a_disturbed_run_is_left_out) {
    const unsigned lengths[] = {104, 300, 100};
    profile runs[3];
    for (size_t i = 0; i < 3; i++) {
        sampled_run run = staged_run(1, PHASES({lengths[i], 1, 2, RUNNING}));
        runs[i] = profile_of(&run);
    }
    profile typical;
    problem why;
    ck_assert(profile_typical(runs, 3, &typical, &why));
    assert_near(typical.elapsed, 0.102);
    assert_near(typical.lines[3].wide, 0.102);
    for (size_t i = 0; i < 3; i++) {
        profile_free(&runs[i]);
    }
    profile_free(&typical);
}
END_TEST

/* Joins a DAG to the phases of its one worker. Each column of the text is a site. */
static explanation joined(const char *text, const phase *phases, const uint32_t *same_as) {
    trace run = {.graph = dag_from_text(text)};
    problem why;
    ck_assert(schedule_init(&run.plan, &run.graph, 1, WSF_FUTURE_FIRST, true));
    ck_assert(sequential_order(&run.graph, WSF_FUTURE_FIRST, run.plan.order, &why));
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): schedule_init has succeeded. */
    run.plan.first[1] = run.graph.strand_count;
    uint64_t now = 0;
    for (uint32_t i = 0; i < run.graph.strand_count; i++) {
        run.plan.start[run.plan.order[i]] = now;
        now += dag_duration(&run.graph, run.plan.order[i]);
    }
    site_names names;
    ck_assert(site_names_find(&run.graph, &names, &why));
    for (uint32_t site = 0; same_as && site < names.count; site++) {
        names.sites[site].same_as = *same_as;
    }
    sampled_run samples = staged_run(1, phases);
    samples_place(&samples, &run.plan);
    explanation result = staged(phases, 1, phases, 3).explained;
    ck_assert(explanation_join(
        &result, &(joined_run){&run, &names, &samples, staged_lines, STAGED_LINES}, &why));
    site_names_free(&names);
    trace_free(&run);
    return result;
}

#define MS "000000 "

START_TEST(the_span_is_divided_among_the_lines_on_it) {
    explanation result = joined(
        "a(~30" MS ") ~10" MS "!a [~5" MS "]; ~15" MS,
        PHASES({30, 1, 0, RUNNING}, {10, 1, 2, RUNNING}, {5, 1, 3, BLOCKED}, {15, 1, 4, RUNNING}),
        NULL);
    assert_near(result.span, 0.050);
    const double shares[STAGED_LINES] = {0.6, NAN, 0, 0.1, 0.3};
    for (size_t i = 0; i < STAGED_LINES; i += 1 + (i == 0)) {
        assert_near(explanation_line(&result, &staged_lines[i])->span_share, shares[i]);
    }
    assert_near(explanation_line(&result, &staged_lines[0])->work_share, 0.5);
    explanation_free(&result);
}
END_TEST

START_TEST(time_without_a_cpu_does_not_lengthen_the_span) {
    explanation result =
        joined("a(~40" MS ") ~20" MS "!a",
               PHASES({5, 1, 0, RUNNING}, {35, 1, 0, QUEUED}, {20, 1, 2, RUNNING}), NULL);
    ck_assert_double_lt(result.span, 0.010);
    explanation_free(&result);
}
END_TEST

START_TEST(nested_futures_of_one_site_count_once) {
    explanation result = joined("a(b(~2" MS ") ~4" MS "!b) c(~3" MS ") ~1" MS "!c !a",
                                PHASES({10, 1, 0, RUNNING}), &(uint32_t){1});
    ck_assert_uint_eq(result.fork_site_count, 1);
    const fork_site_time *site = result.fork_sites;
    ck_assert_uint_eq(site->forks, 3);
    assert_near(site->work, 0.009);
    assert_near(site->span, 0.004);
    assert_near(site->median_size, 0.003);
    ck_assert(isnan(site->cutoff));
    explanation_free(&result);
}
END_TEST

START_TEST(small_futures_get_a_cutoff_net_of_recording) {
    /* Seven strands, each 100 ns longer for being recorded. */
    explanation result = joined("~100 a(~140) ~100 b(~1000060) ~100 !b ~100 !a ~100",
                                PHASES({1, 1, 0, RUNNING}), NULL);
    ck_assert_uint_eq(result.fork_site_count, 2);
    for (size_t i = 0; i < 2; i++) {
        const fork_site_time *site = &result.fork_sites[i];
        bool small = site->site->address == 6;
        ck_assert_double_eq_tol(site->median_size, small ? 40e-9 : 999960e-9, 1e-10);
        ck_assert(small ? site->cutoff > 40e-9 : isnan(site->cutoff));
    }
    explanation_free(&result);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("profile");
    TCase *tests = test_case(suite, "profile");
    tcase_add_test(tests, accounts_for_each_part);
    tcase_add_test(tests, the_parts_add_up);
    tcase_add_test(tests, absence_that_nobody_saw_is_not_blocking);
    tcase_add_test(tests, a_disturbed_run_is_left_out);
    tcase_add_test(tests, the_span_is_divided_among_the_lines_on_it);
    tcase_add_test(tests, time_without_a_cpu_does_not_lengthen_the_span);
    tcase_add_test(tests, nested_futures_of_one_site_count_once);
    tcase_add_test(tests, small_futures_get_a_cutoff_net_of_recording);
    return suite;
}
