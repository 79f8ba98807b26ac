/* The verdict and the notes. */
#include "tests/instrument/command/compare/made_up.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

static made_up program;
static made_up changed;

static const char *rendered(size_t runs, const double first_ms[CONFIGURATIONS]) {
    make_up(&program, runs, first_ms);
    return made_up_output(&program, false);
}

START_TEST(a_clear_difference_has_a_winner) {
    rendered(RUNS, (double[]){400, 400, 107, 97});
    ck_assert_str_eq(
        program.view.found.wording.text,
        "On 4 workers parent-first won: it was 1.10 times as fast (100 ms against 110 ms), "
        "and the difference exceeds the noise (p < 0.001). Its speed-up over one worker is 4.03.");
    rendered(RUNS, (double[]){400, 400, 97, 197});
    assert_contains(program.view.found.wording.text, "future-first won: it was 2.00 times as fast");
}
END_TEST

START_TEST(overlapping_times_have_none) {
    rendered(RUNS, (double[]){400, 400, 97, 99});
    ck_assert(!program.view.found.outcome.times.exceeds_noise);
    assert_contains(program.view.found.wording.text,
                    "neither policy won: future-first was 1.02 times as fast");
    assert_contains(program.view.found.wording.text, "within the noise");
}
END_TEST

START_TEST(three_runs_cannot_tell) {
    rendered(3, (double[]){400, 400, 100, 900});
    ck_assert(!program.view.found.outcome.times.exceeds_noise);
    assert_contains(program.view.found.wording.text, "at least 4 runs");
}
END_TEST

START_TEST(the_notes_qualify_the_table) {
    const char *text = rendered(RUNS, (double[]){300, 400, 107, 97});
    assert_contains(text, "\nPAPI_L2_DCM (papi)            1,030         2,030          1,530 ");
    assert_contains(text, "+500           ~+1\n");
    assert_contains(text, "- ~ marks");
    assert_contains(text, "- No deviations: it was not recorded.");
    assert_contains(text, "- On 1 worker future-first won");
}
END_TEST

START_TEST(a_slowdown_is_said_first) {
    rendered(RUNS, (double[]){97, 97, 197, 297});
    assert_contains(
        program.view.found.wording.text,
        "On 4 workers the program is slower than on one (speed-up 0.50), and future-first won");
    assert_contains(rendered(RUNS, (double[]){997, 997, 97, 97}),
                    "- A speed-up above the number of workers");
}
END_TEST

START_TEST(a_second_look_doubles_the_p_value) {
    make_up(&program, RUNS, (double[]){400, 400, 100, 102.5});
    program.seconds[3][0] += 0.002;
    contest once = made_up_view(&program)->found.outcome.times;
    program.result.looks = 2;
    contest twice = made_up_view(&program)->found.outcome.times;
    ck_assert(once.exceeds_noise && !twice.exceeds_noise);
    ck_assert_double_eq(twice.p_value, 2 * once.p_value);
}
END_TEST

static const struct {
    double wide_ms;
    const char *words;
} changes[] = {
    {97, "The change worked: on 4 workers under future-first the second program was 2.00 times as "
         "fast (100 ms against 200 ms), and the difference exceeds the noise (p < 0.001). The "
         "speed-up went from 2.00 to 4.00."},
    {397, "The change made it worse: on 4 workers under future-first the second program was 2.00 "
          "times as slow (400 ms against 200 ms)"},
    {196, "The change made no clear difference"},
};

START_TEST(a_change_is_judged) {
    make_up(&program, RUNS, (double[]){397, 397, 197, 197});
    make_up(&changed, RUNS, (double[]){397, 397, changes[_i].wide_ms, 197});
    change outcome = verdict_on_change(&program.result, &changed.result, 0);
    sentence words = conclusion_on_change(&outcome);
    assert_contains(words.text, changes[_i].words);
}
END_TEST

START_TEST(health_needs_evidence_and_a_speedup) {
    make_up(&program, RUNS, (double[]){397, 397, 107, 107});
    program.result.explained.absent = (problem){"no samples"};
    assert_contains(made_up_view(&program)->found.health.text, "could be looked for: no samples.");
    program.result.explained.source = "timer";
    assert_contains(made_up_output(&program, false), "\nThe program is healthy");
    make_up(&program, RUNS, (double[]){397, 397, 297, 297});
    program.result.explained.source = "timer";
    ck_assert_int_eq(verdict_health(&program.result), HEALTH_UNEXPLAINED);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("verdict");
    TCase *tests = test_case(suite, "verdict");
    tcase_add_test(tests, a_clear_difference_has_a_winner);
    tcase_add_test(tests, overlapping_times_have_none);
    tcase_add_test(tests, three_runs_cannot_tell);
    tcase_add_test(tests, the_notes_qualify_the_table);
    tcase_add_test(tests, a_slowdown_is_said_first);
    tcase_add_test(tests, a_second_look_doubles_the_p_value);
    tcase_add_loop_test(tests, a_change_is_judged, 0, sizeof changes / sizeof changes[0]);
    tcase_add_test(tests, health_needs_evidence_and_a_speedup);
    return suite;
}
