/* The findings that rest on time, and the ranking of all, from made-up samples. */
#include "instrument/analysis/findings/timing.h"
#include "tests/instrument/analysis/profile/staged.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static finding_list judged(staged_program *program, int cores) {
    int workers = program->explained.workers;
    timing_evidence evidence = {.explained = &program->explained,
                                .account = &program->wide,
                                .speedup = program->one.total / program->wide.total * workers,
                                .cores = cores ? cores : workers};
    finding_list list = {0};
    problem why;
    ck_assert(findings_from_time(&evidence, &list, &why));
    findings_rank(&list);
    explanation_free(&program->explained);
    return list;
}

/* That the list holds just this. */
static sentence expect(finding_list list, finding_kind kind, unsigned line, double share) {
    ck_assert_uint_eq(list.count, 1);
    ck_assert_str_eq(finding_kind_name(list.items[0].kind), finding_kind_name(kind));
    ck_assert_uint_eq(list.items[0].site ? list.items[0].site->line : 0, line);
    assert_near(list.items[0].share, share);
    sentence message = finding_message(&list.items[0]);
    findings_free(&list);
    return message;
}

static void expect_health(staged_program program, int cores) {
    finding_list list = judged(&program, cores);
    ck_assert_msg(list.count == 0, "%s", finding_message(list.items).text);
}

static const uint16_t widths[] = {2, 16, 128};

/* Parallel for 20 ms, and then serial for 128. */
static staged_program serial_tail(uint16_t workers) {
    return staged(
        PHASES({20U * workers, 1, 2, RUNNING}, {28, 1, 0, RUNNING}, {100, 1, 1, RUNNING}), workers,
        PHASES({20, workers, 2, RUNNING}, {28, 1, 0, RUNNING}, {100, 1, 1, RUNNING}), 100);
}

START_TEST(serial_code_costs_what_spreading_it_would_save) {
    uint16_t workers = widths[_i];
    staged_program program = serial_tail(workers);
    double cured = 20 + 128.0 / workers;
    sentence message = expect(judged(&program, 0), FINDING_SERIAL, 12, 1 - cured / 148);
    char promise[32];
    snprintf(promise, sizeof promise, "would be about %d.00 ", workers);
    assert_contains(message.text, promise);
}
END_TEST

START_TEST(idleness_off_the_span_is_not_the_codes_fault) {
    staged_program program = serial_tail(2);
    program.explained.span = 0.005;
    expect_health(program, 0);
}
END_TEST

START_TEST(small_serial_functions_add_up) {
    const phase *phases =
        PHASES({16, 1, 2, RUNNING}, {18, 1, 3, RUNNING}, {16, 1, 4, RUNNING}, {50, 2, 0, RUNNING});
    staged_program program = staged(
        PHASES({16, 1, 2, RUNNING}, {18, 1, 3, RUNNING}, {16, 1, 4, RUNNING}, {100, 1, 0, RUNNING}),
        2, phases, 9);
    assert_contains(expect(judged(&program, 0), FINDING_SERIAL, 31, 0.25).text,
                    "2 other functions");
}
END_TEST

START_TEST(a_healthy_program_is_not_accused) {
    uint16_t workers = widths[_i];
    expect_health(staged(PHASES({90U * workers, 1, 0, RUNNING}, {4, 1, 2, RUNNING}), workers,
                         PHASES({110, workers, 0, RUNNING}, {3, workers, 1, FORKING},
                                {4, 1, 2, RUNNING}, {2, 1, 3, BLOCKED}),
                         1e6),
                  0);
}
END_TEST

START_TEST(waiting_for_a_cpu_accuses_no_line) {
    expect_health(staged(PHASES({200, 1, 0, RUNNING}), 2,
                         PHASES({100, 2, 0, RUNNING}, {100, 2, 0, QUEUED}, {50, 1, 0, QUEUED}), 9),
                  0);
}
END_TEST

START_TEST(blocking_costs_the_idleness_that_it_causes_too) {
    uint16_t workers = widths[_i];
    staged_program program =
        staged(PHASES({60U * workers, 1, 0, RUNNING}, {40, 1, 1, BLOCKED}), workers,
               PHASES({60, workers, 0, RUNNING}, {40, 1, 1, BLOCKED}), 9);
    expect(judged(&program, 0), FINDING_BLOCKED, 12, 0.4);
}
END_TEST

START_TEST(spinning_on_a_lock_is_the_locks) {
    staged_program program = staged(PHASES({100, 1, 0, RUNNING}), 2,
                                    PHASES({170, 2, 0, RUNNING}, {30, 2, 1, BLOCKED}), 9);
    expect(judged(&program, 0), FINDING_BLOCKED, 12, 0.75);
}
END_TEST

START_TEST(a_tail_call_into_a_library_has_no_site) {
    const phase *phases = PHASES({50, 1, 0, RUNNING}, {50, 1, NO_LINE, BLOCKED});
    staged_program program = staged(phases, 1, phases, 9);
    assert_contains(expect(judged(&program, 0), FINDING_BLOCKED, 0, 0.5).text, "sibling-calls");
}
END_TEST

static staged_program slowed(uint16_t workers, unsigned milliseconds) {
    return staged(PHASES({150U * workers, 1, 0, RUNNING}, {50U * workers, 1, 1, RUNNING}), workers,
                  PHASES({150, workers, 0, RUNNING}, {milliseconds - 150, workers, 1, RUNNING}), 9);
}

START_TEST(the_line_that_slows_down_is_named) {
    staged_program program = slowed(widths[_i], 320);
    expect(judged(&program, 0), FINDING_SLOWER_IN_PARALLEL, 12, 120.0 / 320);
}
END_TEST

START_TEST(sharing_a_core_is_no_fault) {
    expect_health(slowed(128, 320), 64);
}
END_TEST

START_TEST(a_slowdown_needs_the_timed_runs_and_enough_samples) {
    staged_program program = slowed(2, 320);
    program.wide.seconds[ACCOUNT_SLOWER] = 0;
    expect_health(program, 0);
    expect_health(staged(PHASES({4, 1, 0, RUNNING}), 2, PHASES({4, 2, 0, RUNNING}), 9), 0);
}
END_TEST

/* Of 100 ms, the runtime takes 60, and calling ten million futures 20. */
static staged_program forking(double forks) {
    return staged(PHASES({40, 1, 2, RUNNING}, {60, 1, 3, FORKING}), 2,
                  PHASES({20, 2, 2, RUNNING}, {30, 2, 3, FORKING}), forks);
}

START_TEST(fine_forks_are_named_without_a_recording) {
    staged_program program = forking(1e7);
    assert_contains(expect(judged(&program, 0), FINDING_TOO_FINE, 31, 0.8).text, "about 600 ns");
}
END_TEST

START_TEST(a_recording_names_the_site_with_small_futures) {
    staged_program program = forking(1e7);
    explanation *all = &program.explained;
    all->fork_sites = calloc(2, sizeof *all->fork_sites);
    ck_assert_ptr_nonnull(all->fork_sites);
    all->fork_sites[all->fork_site_count++] = (fork_site_time){
        .site = site_name_copy(&staged_lines[4]), .forks = 9, .median_size = 4e-9, .cutoff = 6e-7};
    all->fork_sites[all->fork_site_count++] = (fork_site_time){
        .site = site_name_copy(&staged_lines[3]), .forks = 1, .median_size = 1, .cutoff = NAN};
    assert_contains(expect(judged(&program, 0), FINDING_TOO_FINE, 41, 0.72).text, "150 times");
}
END_TEST

START_TEST(a_few_forks_cannot_be_too_fine) {
    expect_health(forking(100), 0);
}
END_TEST

static void add(finding_list *list, finding_kind kind, int line, double share) {
    problem why;
    finding found = {.kind = kind, .site = line < 0 ? NULL : &staged_lines[line], .share = share};
    ck_assert(findings_add(list, &found, &why));
}

START_TEST(a_cause_replaces_its_symptom_and_the_costliest_comes_first) {
    finding_list list = {0};
    add(&list, FINDING_BUSY_MACHINE, -1, NAN);
    add(&list, FINDING_SLOWER_IN_PARALLEL, 1, 0.5);
    add(&list, FINDING_SLOWER_IN_PARALLEL, 2, 0.2);
    add(&list, FINDING_TRUE_SHARING, 2, 0.01);
    add(&list, FINDING_FALSE_SHARING, 0, 0.4);
    findings_rank(&list);
    ck_assert_uint_eq(list.count, 3);
    ck_assert_int_eq(list.items[0].kind, FINDING_FALSE_SHARING);
    ck_assert_uint_eq(list.items[1].site->line, 21);
    ck_assert_int_eq(list.items[2].kind, FINDING_BUSY_MACHINE);
    findings_free(&list);
}
END_TEST

START_TEST(much_true_sharing_takes_in_the_false_sharing_of_its_line) {
    finding_list list = {0};
    add(&list, FINDING_FALSE_SHARING, 0, 0.5);
    add(&list, FINDING_TRUE_SHARING, 0, _i ? 0.25 : 0.05);
    findings_rank(&list);
    expect(list, _i ? FINDING_TRUE_SHARING : FINDING_FALSE_SHARING, 11, _i ? 0.75 : 0.5);
}
END_TEST

START_TEST(different_work_is_not_slower_code) {
    finding_list list = {0};
    add(&list, FINDING_SLOWER_IN_PARALLEL, 1, 0.5);
    add(&list, FINDING_DIFFERENT_WORK, -1, 0.3);
    findings_rank(&list);
    expect(list, FINDING_DIFFERENT_WORK, 0, 0.3);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("timing");
    TCase *tests = test_case(suite, "findings");
    const int each_width = sizeof widths / sizeof *widths;
    tcase_add_loop_test(tests, serial_code_costs_what_spreading_it_would_save, 0, each_width);
    tcase_add_test(tests, idleness_off_the_span_is_not_the_codes_fault);
    tcase_add_test(tests, small_serial_functions_add_up);
    tcase_add_loop_test(tests, a_healthy_program_is_not_accused, 0, each_width);
    tcase_add_test(tests, waiting_for_a_cpu_accuses_no_line);
    tcase_add_loop_test(tests, blocking_costs_the_idleness_that_it_causes_too, 0, each_width);
    tcase_add_test(tests, spinning_on_a_lock_is_the_locks);
    tcase_add_test(tests, a_tail_call_into_a_library_has_no_site);
    tcase_add_loop_test(tests, the_line_that_slows_down_is_named, 0, each_width);
    tcase_add_test(tests, sharing_a_core_is_no_fault);
    tcase_add_test(tests, a_slowdown_needs_the_timed_runs_and_enough_samples);
    tcase_add_test(tests, fine_forks_are_named_without_a_recording);
    tcase_add_test(tests, a_recording_names_the_site_with_small_futures);
    tcase_add_test(tests, a_few_forks_cannot_be_too_fine);
    tcase_add_test(tests, a_cause_replaces_its_symptom_and_the_costliest_comes_first);
    tcase_add_loop_test(tests, much_true_sharing_takes_in_the_false_sharing_of_its_line, 0, 2);
    tcase_add_test(tests, different_work_is_not_slower_code);
    return suite;
}
