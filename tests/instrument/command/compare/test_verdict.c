/* The verdict and the notes, on made-up times: real ones would make a timed test. */
#include "instrument/base/io/text.h"
#include "instrument/output/comparison/render.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

enum { RUNS = 7, CONFIGURATIONS = 4 };

static double seconds[CONFIGURATIONS][RUNS];
static double misses[CONFIGURATIONS][RUNS];
static double steals[RUNS];
static configuration settings[CONFIGURATIONS];
static comparison result;
static comparison_view view;

/* Each configuration's times rise by 1 ms a run from its entry in `first_ms`. */
static const char *rendered(size_t runs, const double first_ms[CONFIGURATIONS]) {
    static const double first_misses[CONFIGURATIONS] = {1000, 2000, 1500, 2001};
    for (size_t i = 0; i < CONFIGURATIONS; i++) {
        for (size_t run = 0; run < runs; run++) {
            seconds[i][run] = (first_ms[i] + (double)run) / 1000;
            misses[i][run] = first_misses[i] + 10 * (double)run;
        }
        settings[i] = (configuration){.workers = i < 2 ? 1 : 4,
                                      .policy = i % 2 ? WSF_PARENT_FIRST : WSF_FUTURE_FIRST,
                                      .seconds = {runs, seconds[i]},
                                      .steals = {runs, steals},
                                      .forks = {runs, steals},
                                      .counts = {{runs, misses[i]}},
                                      .plain.absent = {"it was not recorded"}};
    }
    result = (comparison){.asked.runs = runs,
                          .command_line = "./made-up",
                          .cpus = 2,
                          .forks = 1,
                          .events = {1, {{"PAPI_L2_DCM", SOURCE_PAPI}}},
                          .count = CONFIGURATIONS,
                          .configurations = settings};
    static char text[8192];
    problem why;
    view = (comparison_view){.result = &result};
    ck_assert(figures_make(&result, &view.figures, &why));
    conclusion_make(&result, &view.figures, &view.found);
    FILE *out = fmemopen(text, sizeof text, "w");
    render_text_times(out, &view, TEXT_WIDTH);
    render_text_rest(out, &view, TEXT_WIDTH);
    fclose(out);
    figures_free(&view.figures);
    return text;
}

START_TEST(a_clear_difference_has_a_winner) {
    rendered(RUNS, (double[]){400, 400, 107, 97});
    ck_assert_str_eq(
        view.found.wording.text,
        "On 4 workers parent-first won: it was 1.10 times as fast (100 ms against 110 ms), "
        "and the difference exceeds the noise (p < 0.001). Its speed-up over one worker is 4.03.");
    rendered(RUNS, (double[]){400, 400, 97, 197});
    assert_contains(view.found.wording.text, "future-first won: it was 2.00 times as fast");
}
END_TEST

START_TEST(overlapping_times_have_none) {
    rendered(RUNS, (double[]){400, 400, 97, 99});
    ck_assert(!view.found.outcome.times.exceeds_noise);
    assert_contains(view.found.wording.text,
                    "neither policy won: future-first was 1.02 times as fast");
    assert_contains(view.found.wording.text, "within the noise");
}
END_TEST

START_TEST(three_runs_cannot_tell) {
    rendered(3, (double[]){400, 400, 100, 900});
    ck_assert(!view.found.outcome.times.exceeds_noise);
    assert_contains(view.found.wording.text, "at least 4 runs");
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

Suite *test_suite(void) {
    Suite *suite = suite_create("verdict");
    TCase *tests = test_case(suite, "verdict");
    tcase_add_test(tests, a_clear_difference_has_a_winner);
    tcase_add_test(tests, overlapping_times_have_none);
    tcase_add_test(tests, three_runs_cannot_tell);
    tcase_add_test(tests, the_notes_qualify_the_table);
    return suite;
}
