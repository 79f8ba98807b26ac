/* Made-up samples, charged to real recordings and judged against made-up times. */
#include "instrument/analysis/findings/hardware.h"
#include "tests/instrument/analysis/sampled/moved.h"
#include "tests/support/suite.h"

#include <math.h>

static site_name lines[] = {
    {.label = "walk (a.c:10)", .function = "walk", .file = "a.c", .line = 10},
    {.label = "walk (a.c:11)", .function = "walk", .file = "a.c", .line = 11},
    {.label = "main (a.c:30)", .function = "main", .file = "a.c", .line = 30},
};

static trace record(int workers) {
    outcome run = shell("WSF_TRACE=run.wsf WSF_WORKERS=%d " MOVED, workers);
    assert_succeeded(run);
    trace loaded;
    problem why;
    ck_assert_msg(trace_read(scratch_path("run.wsf"), TRACE_EVERYTHING, &loaded, &why), "%s",
                  why.text);
    return loaded;
}

static sample_point at_start_of(const trace *run, uint16_t worker, uint64_t weight, uint32_t line) {
    return (sample_point){.time_ns = run->plan.start[run->plan.order[run->plan.first[worker]]],
                          .weight = weight,
                          .owner.line = line,
                          .worker = worker};
}

/* The second weight makes a strand's misses overflow 32 bits. */
static const uint64_t weights[] = {10, UINT64_C(3) << 27};

START_TEST(a_thiefs_misses_go_to_the_fork_and_at_most_a_cacheful_is_its_fault) {
    enum { STOLEN = 100 };
    double weight = (double)weights[_i];
    trace one = record(1);
    trace wide = record(2);
    sample_point alone[] = {at_start_of(&one, 0, weights[_i], 0)};
    sample_point together[STOLEN + 3] = {at_start_of(&wide, 0, weights[_i], 0),
                                         at_start_of(&wide, 0, weights[_i], NO_LINE)};
    for (size_t i = 2; i < STOLEN + 3; i++) {
        together[i] = at_start_of(&wide, 1, weights[_i], 1);
    }
    together[2].owner.in_wsf = true;
    sampled_run runs[] = {{.workers = 1, .points = alone, .count = 1},
                          {.workers = 2, .points = together, .count = STOLEN + 3}};
    sampled_misses misses;
    problem why;
    ck_assert(sampled_misses_by_line(&runs[0], &runs[1], NULL,
                                     &(code_map){.lines = lines, .line_count = 3}, &misses, &why));
    ck_assert(misses.line_count == 2 && misses.lines[0].site->line == 11);
    ck_assert(misses.lines[0].one == 0 && misses.lines[0].wide == STOLEN * weight);
    ck_assert(misses.in_wsf == weight && misses.total.wide == (STOLEN + 2) * weight);
    ck_assert(sampled_line_differs(&misses.lines[0]) && !sampled_line_differs(&misses.lines[1]));

    sampled_misses_by_fork((sampled_start){&runs[0], &one}, (sampled_start){&runs[1], &wide},
                           20 * weight, &misses);
    ck_assert_str_eq(misses.no_forks.text, "");
    ck_assert_uint_eq(misses.forks[0].site->line, moved_line("/* fork */"));
    ck_assert_double_eq_tol(misses.forks[0].extra, STOLEN * weight, weight / 100);
    ck_assert_double_eq_tol(misses.after[DEVIATION_STOLEN], STOLEN * weight, weight / 100);
    ck_assert_double_eq_tol(misses.unattributed, weight, weight / 100);
    ck_assert_double_eq_tol(misses.refills, 22 * weight, weight / 10);
    sampled_misses_free(&misses);
    trace_free(&one);
    trace_free(&wide);
}
END_TEST

/* One function on one worker and on two, in a run whose workers have two seconds in all. */
static const struct {
    const char *story;
    double one, wide, instructions, refills, seconds_on_one, seconds;
    int kind; /* FINDING_KINDS for none */
    double share;
} stories[] = {
    {"a pointer chase", 1e7, 1e7, 8e7, 0, 1.06, 1.06, FINDING_POOR_LOCALITY, 0.5},
    {"a stream", 2e8, 2e8, 16e8, 0, 1.2, 1.2, FINDING_KINDS, 0},
    {"a stream that computes", 1e7, 1e7, 1e9, 0, 1, 1, FINDING_KINDS, 0},
    {"instructions unknown", 1e7, 1e7, NAN, 0, 1, 1, FINDING_KINDS, 0},
    {"moved data", 1e5, 1e7, 1e9, 9e6, 1, 1.6, FINDING_LOST_LOCALITY, 0.3},
    {"moved data that costs nothing", 1e5, 1e7, 1e9, 9e6, 1, 1, FINDING_KINDS, 0},
    {"slower without misses", 1e5, 1e5, 1e9, 0, 1, 1.6, FINDING_KINDS, 0},
    {"sharing", 1e5, 1e7, 1e9, 1e5, 1, 1.6, FINDING_KINDS, 0},
};

static finding_list judge(size_t index, finding_kind known) {
    sampled_line line = {&lines[0], stories[index].one, stories[index].wide, 1e8,
                         stories[index].instructions};
    sampled_fork fork = {&lines[2], 5, 9, line.wide - line.one};
    sampled_misses misses = {.workers = 2,
                             .total = line,
                             .lines = &line,
                             .line_count = 1,
                             .refills = stories[index].refills,
                             .forks = &fork,
                             .fork_count = 1};
    /* The stall is sampled a line later than the miss. */
    line_time time = {
        .site = &lines[1], .one = stories[index].seconds_on_one, .wide = stories[index].seconds};
    explanation times = {.total = 2, .lines = &time, .line_count = 1};
    finding_list list = {0};
    problem why;
    ck_assert(known == FINDING_KINDS ||
              findings_add(&list, &(finding){known, &lines[1], .share = 0.3}, &why));
    ck_assert(findings_from_hardware(
        &(hardware_evidence){"LLC-loads", SAMPLED_CACHE_MISSES, &misses, &times}, &list, &why));
    findings_rank(&list);
    return list;
}

START_TEST(a_finding_needs_both_misses_and_time) {
    finding_list list = judge((size_t)_i, FINDING_KINDS);
    bool expected = stories[_i].kind != FINDING_KINDS;
    ck_assert_msg(list.count == expected, "%s: %zu findings", stories[_i].story, list.count);
    if (expected) {
        const finding *found = list.items;
        ck_assert_int_eq(found->kind, stories[_i].kind);
        ck_assert_double_eq_tol(found->share, stories[_i].share, 0.001);
        ck_assert_uint_eq(found->site->line, found->kind == FINDING_LOST_LOCALITY ? 30 : 10);
        ck_assert_str_eq(found->source, "perf_event");
    }
    findings_free(&list);
}
END_TEST

START_TEST(other_findings_are_completed_and_never_doubled) {
    finding_list list = judge(0, FINDING_POOR_LOCALITY);
    ck_assert(list.count == 1 && list.items[0].site->line == 11);
    findings_free(&list);
    list = judge(sizeof stories / sizeof stories[0] - 1, FINDING_SLOWER_IN_PARALLEL);
    ck_assert_uint_eq(list.count, 1);
    assert_contains(list.items[0].evidence.text, "more than steals can explain");
    findings_free(&list);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("charges");
    TCase *tests = test_case(suite, "charges");
    tcase_add_loop_test(tests, a_thiefs_misses_go_to_the_fork_and_at_most_a_cacheful_is_its_fault,
                        0, 2);
    tcase_add_loop_test(tests, a_finding_needs_both_misses_and_time, 0,
                        sizeof stories / sizeof stories[0]);
    tcase_add_test(tests, other_findings_are_completed_and_never_doubled);
    return suite;
}
