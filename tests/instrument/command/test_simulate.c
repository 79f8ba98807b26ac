/* wsf simulate, as a user runs it. */
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <jansson.h>

#define RANDOM_PROGRAM BUILD_DIR "/tests/random/program_fixture --forks 400 --spin 2000"
#define SIMULATE WSF_COMMAND " simulate"

static void record(const char *options) {
    outcome run = shell(
        "WSF_WORKERS=1 WSF_POLICY=parent-first WSF_TRACE=trace " RANDOM_PROGRAM " %s", options);
    assert_succeeded(run);
}

static json_t *parse(outcome run) {
    assert_succeeded(run);
    json_t *object = json_loads(run.out, 0, NULL);
    ck_assert_msg(object != NULL, "no JSON: %.500s", run.out);
    return object;
}

static json_t *point(const json_t *result, size_t index) {
    return json_array_get(json_object_get(result, "points"), index);
}

static json_int_t count(const json_t *object, const char *key) {
    ck_assert_msg(json_is_integer(json_object_get(object, key)), "%s is no count", key);
    return json_integer_value(json_object_get(object, key));
}

static const char *text(const json_t *object, const char *key) {
    ck_assert_msg(json_is_string(json_object_get(object, key)), "%s is no text", key);
    return json_string_value(json_object_get(object, key));
}

START_TEST(every_count_and_policy_gets_a_labelled_point) {
    record("--blocks 32");
    json_t *result =
        parse(shell(SIMULATE " trace --workers 1,2,4,...,1024 --policy both --seed 5 --json"));
    ck_assert_str_eq(text(result, "source"), "simulated");
    ck_assert_int_eq(count(result, "seed"), 5);
    ck_assert_uint_eq(json_array_size(json_object_get(result, "points")), 22);
    for (size_t i = 0; i < 22; i++) {
        const json_t *figures = point(result, i);
        ck_assert_str_eq(text(figures, "source"), "simulated");
        ck_assert_str_eq(text(figures, "policy"), i < 11 ? "future-first" : "parent-first");
        ck_assert_int_eq(count(figures, "workers"), 1 << i % 11);
        ck_assert_int_eq(count(figures, "deviations") == 0, i % 11 == 0);
        ck_assert_int_eq(count(figures, "model_extra_misses"),
                         count(figures, "model_misses") -
                             count(figures, "model_misses_sequential"));
    }
    json_decref(result);
}
END_TEST

START_TEST(the_defaults_follow_the_trace_and_absence_has_a_reason) {
    record("");
    json_t *result = parse(shell(SIMULATE " trace --json"));
    ck_assert_str_eq(text(point(result, 0), "policy"), "parent-first");
    ck_assert(json_is_null(json_object_get(point(result, 0), "model_misses")));
    assert_contains(text(json_object_get(result, "absent"), "model_misses"), "wsf cc");
    ck_assert_ptr_null(json_object_get(json_object_get(result, "absent"), "speedup"));
    json_decref(result);

    outcome table = shell(SIMULATE " trace");
    assert_contains(table.out, "parent-first, simulated");
    assert_contains(table.out, "No model misses");
    ck_assert_str_eq(table.out, shell(SIMULATE " trace").out);
    ck_assert_str_ne(shell(SIMULATE " trace --seed 2").out, table.out);
}
END_TEST

START_TEST(the_runtime_and_the_analysis_confirm_a_written_schedule) {
    record("--blocks 32");
    json_t *result = parse(
        shell(SIMULATE " trace --workers 6 --policy future-first --cache-lines 4 -o plan --json"));
    json_t *analysed = parse(shell(WSF_COMMAND " analyze plan --cache-lines 4 --json"));
    json_t *real = parse(shell("WSF_WORKERS=6 WSF_REPLAY=plan " RANDOM_PROGRAM " --blocks 32"));
    ck_assert(json_is_true(json_object_get(analysed, "simulated")));
    ck_assert_int_eq(count(analysed, "model_misses"), count(point(result, 0), "model_misses"));
    ck_assert_int_gt(count(real, "steals"), 0);
    ck_assert_int_eq(count(real, "steals"), count(point(result, 0), "steals"));
    ck_assert_int_eq(count(real, "deviations"), count(point(result, 0), "deviations"));
    json_decref(result);
    json_decref(analysed);
    json_decref(real);
}
END_TEST

static const struct {
    const char *arguments, *message;
    int status;
} mistakes[] = {
    {"trace --workers 1025", "--workers", 2},
    {"trace --policy eager", "parent-first", 2},
    {"trace --steal-cost -1", "--steal-cost", 2},
    {"trace -o plan", "one count", 2},
    {"trace --workers 2 --policy both -o plan", "one policy", 2},
    {"trace --workers 2 -o ./trace", "would replace the trace", 2},
    {"trace --workers 2 -o nowhere/plan", "nowhere", 1},
    {"absent", "absent", 1},
};

START_TEST(mistakes_are_named) {
    record("");
    outcome run = shell(SIMULATE " %s", mistakes[_i].arguments);
    ck_assert_int_eq(run.status, mistakes[_i].status);
    assert_contains(run.err, mistakes[_i].message);
    ck_assert_str_eq(run.out, "");
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("simulate");
    TCase *tests = test_case(suite, "simulate");
    tcase_add_test(tests, every_count_and_policy_gets_a_labelled_point);
    tcase_add_test(tests, the_defaults_follow_the_trace_and_absence_has_a_reason);
    tcase_add_test(tests, the_runtime_and_the_analysis_confirm_a_written_schedule);
    tcase_add_loop_test(tests, mistakes_are_named, 0, sizeof mistakes / sizeof *mistakes);
    return suite;
}
