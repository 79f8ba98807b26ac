/* `wsf analyze` and `wsf check`, from outside. */
#include "tests/instrument/trace/symbols/marks.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdio.h>

#define RANDOM_PROGRAM BUILD_DIR "/tests/random/program_fixture"

static json_t *json_from(outcome ran) {
    assert_succeeded(ran);
    json_t *object = json_loads(ran.out, JSON_REJECT_DUPLICATES, NULL);
    ck_assert_msg(json_is_object(object), "not JSON: %.500s", ran.out);
    return object;
}

static json_int_t count_of(const json_t *object, const char *key) {
    ck_assert_msg(json_is_integer(json_object_get(object, key)), "%s is no integer", key);
    return json_integer_value(json_object_get(object, key));
}

static const char *text_of(const json_t *object, const char *key) {
    ck_assert_msg(json_is_string(json_object_get(object, key)), "%s is no string", key);
    return json_string_value(json_object_get(object, key));
}

static void record(const char *settings, const char *mode) {
    outcome ran = shell("%s " SITES_FIXTURE " %s", settings, mode);
    assert_succeeded(ran);
}

START_TEST(equals_the_programs_own_log) {
    static const char *const keys[] = {"policy",  "workers", "strands",   "forks",
                                       "touches", "steals",  "deviations"};
    static const char *const orders[] = {"computed", "baseline"};
    const char *policy = _i % 2 ? "parent-first" : "future-first";
    const char *command = "WSF_TRACE=%s WSF_WORKERS=%d WSF_POLICY=%s " RANDOM_PROGRAM
                          " --seed %d --forks 400 --nested --force-steal --naps 20";
    json_t *alone = json_from(shell(command, "one.wsf", 1, policy, _i));
    json_t *logged = json_from(shell(command, "run.wsf", 2 + _i / 2 * 3, policy, _i));
    ck_assert_int_gt(count_of(logged, "deviations"), 0);
    for (int i = 0; i < 2; i++) {
        json_t *found = json_from(
            shell(WSF_COMMAND " analyze run.wsf --json %s", i ? "--baseline one.wsf" : ""));
        for (size_t key = 0; key < sizeof keys / sizeof *keys; key++) {
            ck_assert_msg(
                json_equal(json_object_get(found, keys[key]), json_object_get(logged, keys[key])),
                "%s differs", keys[key]);
        }
        ck_assert_str_eq(text_of(found, "sequential_order"), orders[i]);
        json_decref(found);
    }
    json_t *sequential = json_from(shell(WSF_COMMAND " analyze one.wsf --json"));
    ck_assert_int_eq(count_of(sequential, "deviations"), 0);
    json_decref(sequential);
    json_decref(logged);
    json_decref(alone);
}
END_TEST

START_TEST(the_text_says_what_the_figures_rest_on) {
    record("WSF_WORKERS=1 WSF_TRACE=run.wsf", "core");
    outcome shown = shell(WSF_COMMAND " analyze run.wsf");
    assert_succeeded(shown);
    assert_contains(shown.out, "future-first on 1 worker");
    assert_contains(shown.out, "computed from the trace's own DAG");
    assert_contains(shown.out, "model misses: n/a");
    assert_contains(shown.out, "structure: local-touch");
    assert_contains(shown.out, "not fork-join or single-touch:");
    assert_contains(shown.out, "O(P T∞²)");
}
END_TEST

START_TEST(another_dag_or_policy_gives_no_count) {
    record("WSF_WORKERS=2 WSF_TRACE=run.wsf", "fork-join");
    record("WSF_WORKERS=1 WSF_TRACE=other.wsf", "core");
    record("WSF_WORKERS=1 WSF_TRACE=parent.wsf WSF_POLICY=parent-first", "fork-join");
    outcome shown = shell(WSF_COMMAND " analyze run.wsf --baseline other.wsf");
    assert_contains(shown.out, "n/a\n  the DAGs differ");
    json_t *found = json_from(shell(WSF_COMMAND " analyze run.wsf --baseline parent.wsf --json"));
    ck_assert(json_is_null(json_object_get(found, "deviations")));
    assert_contains(text_of(json_object_get(found, "absent"), "deviations"), "policies differ");
    json_decref(found);
}
END_TEST

START_TEST(each_runtime_keeps_its_own_policy) {
    record("WSF_WORKERS=1 WSF_TRACE=run.wsf", "mixed");
    for (int i = 0; i < 2; i++) {
        json_t *found = json_from(
            shell(WSF_COMMAND " analyze run.wsf --json %s", i ? "--baseline run.wsf" : ""));
        ck_assert_str_eq(text_of(found, "policy"), "mixed");
        ck_assert_int_eq(count_of(found, "runs"), 2);
        ck_assert_int_eq(count_of(found, "deviations"), 0);
        json_decref(found);
    }
}
END_TEST

/* A cache that holds all 20 blocks misses each once; a cache of one line misses far more. */
START_TEST(model_misses_follow_the_geometry) {
    json_decref(json_from(
        shell("WSF_WORKERS=1 WSF_TRACE=run.wsf " RANDOM_PROGRAM " --forks 400 --blocks 20")));
    json_t *found = json_from(
        shell(WSF_COMMAND " analyze run.wsf --json --cache-lines 1 --l1 32K,8 --l2 none"));
    ck_assert_str_eq(text_of(found, "model_source"), "model");
    ck_assert_int_gt(count_of(found, "model_misses"), 100);
    ck_assert_int_eq(count_of(found, "model_misses_sequential"), count_of(found, "model_misses"));
    ck_assert_int_eq(count_of(json_object_get(found, "model_l1"), "misses"), 20);
    ck_assert(json_is_null(json_object_get(found, "model_l2")));
    json_decref(found);
}
END_TEST

START_TEST(a_missing_file_is_named) {
    record("WSF_TRACE=run.wsf", "core");
    outcome refused = shell(WSF_COMMAND " analyze run.wsf --baseline absent.wsf");
    ck_assert_int_eq(refused.status, 1);
    ck_assert_str_eq(refused.out, "");
    assert_contains(refused.err, "absent.wsf");
}
END_TEST

#define BOTH(first, second) "sh -c '" SITES_FIXTURE " " first "; " SITES_FIXTURE " " second "'"

static const struct {
    const char *arguments;
    int status;
    const char *message;
} checks[] = {
    {"--require fork-join -- " SITES_FIXTURE " fork-join", 0, "is fork-join"},
    {"--require Single_Touch --workers 3 -- " SITES_FIXTURE " fork-join", 0, "and even fork-join"},
    {"--require local-touch --policy parent-first " SITES_FIXTURE " core", 0, "is local-touch"},
    {"--require structured -- " SITES_FIXTURE " core", 0, "is structured"},
    {"--require single-touch -- " SITES_FIXTURE " core", 3, "not single-touch but local-touch"},
    {"--require structured -- " RANDOM_PROGRAM " --forks 300", 3, "but unstructured"},
    {"--require single-touch -- " BOTH("core", "fork-join"), 3, "core is not single-touch"},
    {"--require local-touch -- " BOTH("core", "fork-join"), 0, "in 2 processes"},
    {"--require fork-join -- " SITES_FIXTURE " exit", 1, "exited during a wsf_run"},
    {"--require fork-join -- " SITES_FIXTURE " misuse", 1, "70"},
    {"--require fork-join -- true", 1, "wsf"},
    {"--require unstructured -- true", 2, "local-touch"},
    {"-- true", 2, "--require is missing"},
};

START_TEST(check_gives_an_exit_status) {
    outcome ran = shell(WSF_COMMAND " check %s", checks[_i].arguments);
    ck_assert_msg(ran.status == checks[_i].status, "status %d: %s%s", ran.status, ran.out, ran.err);
    assert_contains(ran.status == 0 || ran.status == 3 ? ran.out : ran.err, checks[_i].message);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("analyze");
    TCase *tests = test_case(suite, "commands");
    tcase_add_loop_test(tests, equals_the_programs_own_log, 0, 6);
    tcase_add_test(tests, the_text_says_what_the_figures_rest_on);
    tcase_add_test(tests, another_dag_or_policy_gives_no_count);
    tcase_add_test(tests, each_runtime_keeps_its_own_policy);
    tcase_add_test(tests, model_misses_follow_the_geometry);
    tcase_add_test(tests, a_missing_file_is_named);
    tcase_add_loop_test(tests, check_gives_an_exit_status, 0, sizeof checks / sizeof *checks);
    return suite;
}
