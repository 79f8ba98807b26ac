#include "instrument/output/run/analysis_json.h"
#include "tests/instrument/analysis/scripted.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

static const struct {
    const char *text;
    wsf_policy policy;
    const char *script;
    deviation_counts expected;
} schedules[] = {
    {"a() !a", WSF_FUTURE_FIRST, "0*", {0, 0, 0, 0}},
    {"a() !a", WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL, {2, 1, 1, 0}},
    {"a() !a", WSF_FUTURE_FIRST, "0 1<0 0* 1*", {1, 1, 0, 0}},
    {"a() !a", WSF_PARENT_FIRST, SCRIPT_ONE_STEAL, {2, 1, 1, 0}},
    {"a() !a", WSF_PARENT_FIRST, "0 1<0 0* 1*", {1, 1, 0, 0}},
    {CHAIN_3_2, WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL, {8, 1, 4, 3}},
    /* A later run's root is no deviation, although the run before it ended on worker 1. */
    {"a() !a; b() !b", WSF_FUTURE_FIRST, "0 1<0 0* 1* 0*", {1, 1, 0, 0}},
};

START_TEST(splits_the_deviations) {
    trace run = scripted_trace(schedules[_i].text, 2, schedules[_i].policy, schedules[_i].script);
    analysis figures = analysis_of(&run, (analysis_options){.keep_marks = true});
    ck_assert_uint_eq(figures.deviations.total, schedules[_i].expected.total);
    ck_assert_uint_eq(figures.deviations.stolen, schedules[_i].expected.stolen);
    ck_assert_uint_eq(figures.deviations.touches, schedules[_i].expected.touches);
    ck_assert_uint_eq(figures.deviations.other, schedules[_i].expected.other);
    uint64_t marked = 0;
    for (strand_id strand = 0; strand < run.graph.strand_count; strand++) {
        marked += figures.marks[strand] != DEVIATION_NONE;
    }
    ck_assert_uint_eq(marked, figures.deviations.total);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

static const struct {
    const char *text;
    uint64_t work, span, work_ns, span_ns;
} spans[] = {
    {"~7", 1, 1, 7, 7},
    {"~1 a(~10) ~2 !a ~4", 4, 3, 17, 15},
    {"~1 a(~2) ~10 !a ~4", 4, 3, 17, 15},
    {"~1 a(~10 b() c()) ~2", 7, 4, 13, 11},
    {"a(~5 +P ~9) !P ~6", 5, 3, 20, 14},
    {"~1 [a(~20) ~2] ~4", 5, 4, 27, 25},
    {"a(~8) ~3; ~5", 4, 3, 16, 13},
};

START_TEST(measures_work_and_span) {
    bool two_runs = strchr(spans[_i].text, ';') != NULL;
    for (wsf_policy policy = WSF_FUTURE_FIRST; policy <= WSF_PARENT_FIRST; policy++) {
        trace run = scripted_trace(spans[_i].text, 1, policy, two_runs ? "0* 0*" : "0*");
        analysis figures = analysis_of(&run, (analysis_options){0});
        ck_assert_uint_eq(figures.strands.work, spans[_i].work);
        ck_assert_uint_eq(figures.strands.span, spans[_i].span);
        ck_assert_uint_eq(figures.nanoseconds.work, spans[_i].work_ns);
        ck_assert_uint_eq(figures.nanoseconds.span, spans[_i].span_ns);
        ck_assert_double_eq_tol(figures.nanoseconds.parallelism * spans[_i].span_ns,
                                spans[_i].work_ns, 1e-9);
        analysis_free(&figures);
        trace_free(&run);
    }
}
END_TEST

START_TEST(runs_that_overlap_lie_side_by_side) {
    trace run = scripted_trace("~1; ~10; ~20; ~300", 1, WSF_FUTURE_FIRST, "0 0 0 0");
    run.graph.runs[1].overlaps = run.graph.runs[2].overlaps = true;
    analysis figures = analysis_of(&run, (analysis_options){0});
    ck_assert_uint_eq(figures.nanoseconds.span, 321);
    ck_assert_uint_eq(figures.runs, 4);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

static const struct {
    const char *text;
    wsf_policy policy;
    deviation_bound bound;
} bounds[] = {
    {"a() !a", WSF_PARENT_FIRST, BOUND_FORK_JOIN},
    {"a()", WSF_FUTURE_FIRST, BOUND_STRUCTURED},
    {"a()", WSF_PARENT_FIRST, BOUND_GENERAL},
    {CHAIN_3_2, WSF_FUTURE_FIRST, BOUND_STRUCTURED},
    {CHAIN_3_2, WSF_PARENT_FIRST, BOUND_GENERAL},
    {"a(+P) !P !a", WSF_FUTURE_FIRST, BOUND_STRUCTURED},
    {"a() b(?a) !b !a", WSF_FUTURE_FIRST, BOUND_GENERAL},
};

START_TEST(says_which_bound_applies) {
    trace run = scripted_trace(bounds[_i].text, 2, bounds[_i].policy, SCRIPT_ONE_STEAL);
    analysis figures = analysis_of(&run, (analysis_options){0});
    ck_assert_int_eq(figures.bound, bounds[_i].bound);
    double span = (double)figures.strands.span;
    ck_assert_double_eq_tol(figures.deviation_ratio * 2 * span * span, figures.deviations.total,
                            1e-9);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

static const struct {
    const char *text;
    uint32_t workers;
    wsf_policy policy;
    const char *reason;
} misfits[] = {
    {"a(@1) b() !a !b", 1, WSF_PARENT_FIRST, "policies differ"},
    {"a(@1) b() !a !b", 2, WSF_FUTURE_FIRST, "WSF_WORKERS=1"},
    {"a(@1) b() !b !a", 1, WSF_FUTURE_FIRST, "DAGs differ"},
    {"a(@1) b() !a !b c()", 1, WSF_FUTURE_FIRST, "DAGs differ"},
    {"", 1, WSF_FUTURE_FIRST, "DAGs differ"},
};

START_TEST(a_baseline_that_does_not_fit_gives_no_count) {
    trace run = scripted_trace("a(@1) b() !a !b", 2, WSF_FUTURE_FIRST, SCRIPT_ONE_STEAL);
    trace baseline =
        scripted_trace(misfits[_i].text, misfits[_i].workers, misfits[_i].policy, "0*");
    cache_geometry geometry = cache_geometry_paper(2);
    analysis figures =
        analysis_of(&run, (analysis_options){.baseline = &baseline, .geometry = &geometry});
    json_t *object = analysis_json(&figures);
    static const char *const left_out[] = {
        "deviations",         "deviations_stolen", "deviation_ratio", "model_misses_sequential",
        "model_extra_misses", "fork_sites",        "unattributed"};
    for (size_t i = 0; i < sizeof left_out / sizeof *left_out; i++) {
        ck_assert(json_is_null(json_object_get(object, left_out[i])));
        json_t *reason = json_object_get(json_object_get(object, "absent"), left_out[i]);
        assert_contains(json_string_value(reason), misfits[_i].reason);
    }
    ck_assert_int_eq(json_integer_value(json_object_get(object, "steals")), 1);
    ck_assert_int_eq(json_integer_value(json_object_get(object, "span_strands")), 5);
    ck_assert_int_eq(json_integer_value(json_object_get(object, "model_misses")), 1);
    json_decref(object);
    analysis_free(&figures);
    trace_free(&baseline);
    trace_free(&run);
}
END_TEST

/* Only the recording's order can make this schedule's count anything but 0. */
START_TEST(a_baseline_supplies_the_order) {
    trace run = scripted_trace("a() !a", 1, WSF_FUTURE_FIRST, "0*");
    trace baseline = scripted_trace("a() !a", 1, WSF_PARENT_FIRST, "0*");
    baseline.plan.policy = WSF_FUTURE_FIRST;
    analysis figures = analysis_of(&run, (analysis_options){.baseline = &baseline});
    ck_assert(figures.from_baseline && figures.has_deviations);
    ck_assert_uint_eq(figures.deviations.total, 3);
    analysis_free(&figures);
    trace_free(&baseline);
    trace_free(&run);
}
END_TEST

START_TEST(every_null_has_a_reason) {
    trace run = scripted_trace("a() !a", 1, WSF_FUTURE_FIRST, "0*");
    analysis figures = analysis_of(&run, (analysis_options){0});
    json_t *object = analysis_json(&figures);
    json_t *absent = json_object_get(object, "absent");
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        ck_assert_msg(json_is_null(value) == json_is_string(json_object_get(absent, key)), "%s",
                      key);
    }
    assert_contains(json_string_value(json_object_get(absent, "model_misses")), "wsf cc");
    assert_contains(json_string_value(json_object_get(absent, "span_ns")), "no times");
    json_decref(object);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

START_TEST(the_manual_defines_every_key) {
    trace run = scripted_trace("a()", 1, WSF_FUTURE_FIRST, "0*");
    analysis figures = analysis_of(&run, (analysis_options){0});
    json_t *object = analysis_json(&figures);
    const char *manual = file_text(SOURCE_DIR "/docs/figures.md");
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        char quoted[64];
        snprintf(quoted, sizeof quoted, "`%s`", key);
        assert_contains(manual, quoted);
    }
    json_decref(object);
    analysis_free(&figures);
    trace_free(&run);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("analysis");
    TCase *tests = test_case(suite, "figures");
    tcase_add_loop_test(tests, splits_the_deviations, 0, sizeof schedules / sizeof *schedules);
    tcase_add_loop_test(tests, measures_work_and_span, 0, sizeof spans / sizeof *spans);
    tcase_add_test(tests, runs_that_overlap_lie_side_by_side);
    tcase_add_loop_test(tests, says_which_bound_applies, 0, sizeof bounds / sizeof *bounds);
    tcase_add_loop_test(tests, a_baseline_that_does_not_fit_gives_no_count, 0,
                        sizeof misfits / sizeof *misfits);
    tcase_add_test(tests, a_baseline_supplies_the_order);
    tcase_add_test(tests, every_null_has_a_reason);
    tcase_add_test(tests, the_manual_defines_every_key);
    return suite;
}
