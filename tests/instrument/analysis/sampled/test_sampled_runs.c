/* `wsf compare --sample`, on page faults and, where a PMU counts them, on instructions. */
#include "tests/instrument/analysis/sampled/moved.h"
#include "tests/instrument/command/compare/subject.h"
#include "tests/instrument/inprocess/meter/measured.h"

#include <stdio.h>

static const char *const events[] = {"page-faults", "instructions"};

static const json_t *line_of(const json_t *policy, const char *comment) {
    const json_t *lines = value_at(policy, "lines");
    unsigned wanted = moved_line(comment);
    for (size_t i = 0; i < json_array_size(lines); i++) {
        const json_t *line = json_array_get(lines, i);
        if (json_integer_value(value_at(line, "site/line")) == wanted &&
            strstr(text_at(line, "site/file"), "moved_fixture.c")) {
            return line;
        }
    }
    ck_abort_msg("no samples at %s in %.1500s", comment, json_dumps(policy, 0));
    return NULL;
}

/* When the sampler's thread is kept from a CPU, buffers fill, and events go to the next sample or
 * are lost. So a comparison that is too far out is made again. */
static bool is_near(double value, double expected) {
    return value > 0.8 * expected && value < 1.25 * expected;
}

static bool charges_rightly(const json_t *policy, bool counts_faults) {
    if (json_array_size(value_at(policy, "lines")) < 2) {
        return false;
    }
    const json_t *fill = line_of(policy, "/* fill */");
    const json_t *prepare = line_of(policy, "/* prepare */");
    double unit = counts_faults ? 200 : number_at(fill, "count_on_one");
    double extra = number_at(policy, "total/extra");
    double by_fork = number_at(policy, "unattributed");
    for (size_t i = 0; i < json_array_size(value_at(policy, "fork_sites")); i++) {
        by_fork += number_at(json_array_get(value_at(policy, "fork_sites"), i), "extra");
    }
    ck_assert_double_eq(by_fork, extra);
    ck_assert_double_eq(number_at(policy, "fork_sites/0/site/line"), moved_line("/* fork */"));
    return is_near(number_at(fill, "count_on_one"), unit) &&
           is_near(number_at(fill, "count"), 2 * unit) &&
           is_near(number_at(prepare, "count_on_one"), 2 * unit) &&
           is_near(number_at(prepare, "count"), 2 * unit) &&
           is_near(number_at(policy, "fork_sites/0/extra"), unit) &&
           is_near(number_at(policy, "extra_after/stolen"), unit);
}

START_TEST(events_go_to_their_lines_and_to_the_fork_that_was_stolen) {
    bool right[] = {false, false};
    const json_t *sampled = NULL;
    for (int tries = 0; tries < 20 && !(right[0] && right[1]); tries++) {
        sampled = value_at(parsed(shell(COMPARE " --json --sample %s " MOVED, events[_i])),
                           "sampled_misses");
        ck_assert_str_eq(text_at(sampled, "event"), events[_i]);
        ck_assert(json_is_null(value_at(sampled, "policies/0/reason")));
        right[0] |= charges_rightly(value_at(sampled, "policies/0"), _i == 0);
        right[1] |= charges_rightly(value_at(sampled, "policies/1"), _i == 0);
    }
    ck_assert_msg(right[0] && right[1], "%.3000s", json_dumps(sampled, 0));
}
END_TEST

START_TEST(lines_need_no_recording) {
    outcome run = shell(COMPARE " --recordings 0 --sample page-faults --html page " MOVED);
    assert_contains(run.out, "page-faults under future-first, estimated from");
    assert_contains(run.out, "prepare (moved_fixture.c:");
    assert_contains(file_text(scratch_path("page")), "sampled_misses/policies/1/lines/0/count");
}
END_TEST

START_TEST(an_event_that_cannot_be_sampled_is_refused_or_explained) {
    outcome run = shell(COMPARE " --sample PAPI_L1_DCM " MOVED);
    ck_assert_int_eq(run.status, 2);
    assert_contains(run.err, "one of the kernel's events");
    const json_t *json = parsed(shell(COMPARE " --json --recordings 0 " MOVED));
    ck_assert(json_is_null(value_at(json, "sampled_misses/policies/0/total")));
    assert_contains(text_at(json, "sampled_misses/policies/0/reason"), "--events none");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("sampled runs");
    TCase *tests = test_case(suite, "page faults");
    tcase_add_test(tests, an_event_that_cannot_be_sampled_is_refused_or_explained);
    if (counts_here("page-faults", "sampling page faults")) {
        tcase_add_loop_test(tests, events_go_to_their_lines_and_to_the_fork_that_was_stolen, 0, 1);
        tcase_add_test(tests, lines_need_no_recording);
    }
    if (counts_here("instructions", "sampling instructions")) {
        tcase_add_loop_test(test_case(suite, "instructions"),
                            events_go_to_their_lines_and_to_the_fork_that_was_stolen, 1, 2);
    }
    return suite;
}
