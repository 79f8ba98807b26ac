/* The tools see spawns and syncs as plain forks and touches, and a recording names their misuse. */
#include "tests/support/tasks.h"

#include <jansson.h>

#define FIXTURE "'" BUILD_DIR "/tests/random/spawns_fixture'"

/* "spawns_fixture.c:N" for the line that the fixture marks with the program's name. */
static const char *site_of(const char *program) {
    return shell("printf spawns_fixture.c:%%s $(grep -n 'site: %s ' '" SOURCE_DIR
                 "/tests/random/spawns_fixture.c' | cut -d: -f1)",
                 program)
        .out;
}

static json_t *analyzed(const char *program) {
    outcome result = shell("WSF_TRACE=%s.wsf " FIXTURE " %s && '%s' analyze %s.wsf --json", program,
                           program, WSF_COMMAND, program);
    assert_succeeded(result);
    outcome strands = shell("'%s' export --format csv %s.wsf", WSF_COMMAND, program);
    assert_contains(strands.out, site_of(program));
    json_t *object = json_loads(result.out, 0, NULL);
    ck_assert_ptr_nonnull(object);
    return object;
}

static const char *const forms[] = {"group", "scoped"};

START_TEST(spawns_make_the_dag_that_handles_make) {
    static const char *const keys[] = {"strands", "forks", "touches", "structure"};
    const char *form = forms[row_of(_i)];
    configure(policy_of(_i), 2);
    json_t *expected = analyzed("handles");
    json_t *found = analyzed(form);
    for (size_t i = 0; i < COUNT(keys); i++) {
        ck_assert_msg(
            json_equal(json_object_get(expected, keys[i]), json_object_get(found, keys[i])),
            "%s differs", keys[i]);
    }
    ck_assert_str_eq(json_string_value(json_object_get(found, "structure")), "fork-join");
    json_decref(expected);
    json_decref(found);
    outcome replayed = shell("WSF_REPLAY=%s.wsf " FIXTURE " %s", form, form);
    assert_succeeded(replayed);
}
END_TEST

static const struct {
    const char *program, *cause;
} mistakes[] = {{"unsynced-group", "without syncing"},
                {"unsynced-child", "without syncing"},
                {"foreign-spawn", "another task"},
                {"foreign-sync", "another task"},
                {"foreign-child", "another task"}};

START_TEST(a_recorded_run_names_each_misuse_and_its_line) {
    configure(policy_of(_i), 1);
    outcome result = shell("WSF_TRACE=misuse.wsf " FIXTURE " %s", mistakes[row_of(_i)].program);
    assert_fatal(result, mistakes[row_of(_i)].cause);
    assert_contains(result.err, site_of(mistakes[row_of(_i)].program));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("recorded spawns");
    TCase *tests = test_case(suite, "recorded spawns");
    add_table_test(tests, spawns_make_the_dag_that_handles_make, COUNT(forms));
    add_table_test(tests, a_recorded_run_names_each_misuse_and_its_line, COUNT(mistakes));
    return suite;
}
