/* WSF_* variables and wsf_config fields: what is accepted, and how the rest is refused. */
#include "tests/support/tasks.h"

#include <stdlib.h>

static const struct {
    const char *variable, *value;
    wsf_config expected; /* its one field that is not zero */
} accepted[] = {
    {"WSF_WORKERS", " 3\t", {.workers = 3}},
    {"WSF_WORKERS", "010", {.workers = 10}},
    {"WSF_POLICY", "", {.policy = WSF_FUTURE_FIRST}},
    {"WSF_POLICY", "  ", {.policy = WSF_FUTURE_FIRST}},
    {"WSF_POLICY", "future_first", {.policy = WSF_FUTURE_FIRST}},
    {"WSF_POLICY", " Parent-First\r\n", {.policy = WSF_PARENT_FIRST}},
    {"WSF_POLICY", "PARENT_FIRST", {.policy = WSF_PARENT_FIRST}},
    {"WSF_PIN", "", {.pin = WSF_PIN_CORES}},
    {"WSF_PIN", "Cores", {.pin = WSF_PIN_CORES}},
    {"WSF_PIN", " NONE ", {.pin = WSF_PIN_NONE}},
    {"WSF_STACK_SIZE", "", {.stack_size = 1 << 20}},
    {"WSF_STACK_SIZE", "131072", {.stack_size = 128 << 10}},
    {"WSF_STACK_SIZE", " 256k ", {.stack_size = 256 << 10}},
    {"WSF_STACK_SIZE", "2M", {.stack_size = 2 << 20}},
    {"WSF_SEED", " 12 ", {.seed = 12}},
    {"WSF_SEED", "18446744073709551615", {.seed = UINT64_MAX}},
};

START_TEST(values_are_read_as_people_write_them) {
    setenv(accepted[_i].variable, accepted[_i].value, 1);
    ck_assert_uint_eq(run_root(fibonacci, word(10)), 55);
    wsf_config got = config_of(NULL);
    const wsf_config *expected = &accepted[_i].expected;
    ck_assert(!expected->workers || got.workers == expected->workers);
    ck_assert(!expected->policy || got.policy == expected->policy);
    ck_assert(!expected->pin || got.pin == expected->pin);
    ck_assert(!expected->stack_size || got.stack_size == expected->stack_size);
    ck_assert(!expected->seed || got.seed == expected->seed);
}
END_TEST

START_TEST(empty_variables_are_unset) {
    static const char *const variables[] = {"WSF_WORKERS",     "WSF_SEED",    "WSF_TRACE",
                                            "WSF_DEADLOCK_MS", "WSF_REPORT",  "WSF_REPLAY",
                                            "WSF_STACK_GUARD", "WSF_OBSERVER"};
    wsf_config unset = config_of(NULL);
    for (size_t i = 0; i < COUNT(variables); i++) {
        setenv(variables[i], "", 1);
    }
    wsf_runtime *runtime = new_runtime(WSF_POLICY_DEFAULT, 0);
    ck_assert(config_of(runtime).workers == unset.workers && config_of(runtime).seed == unset.seed);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

START_TEST(stacks_of_a_gigabyte_are_only_reserved) {
    configure(_i, 2);
    setenv("WSF_STACK_SIZE", "1G", 1);
    ck_assert_uint_eq(run_root(fibonacci, word(10)), 55);
    ck_assert_uint_eq(config_of(NULL).stack_size, 1 << 30);
}
END_TEST

static const struct {
    const char *variable, *hint, *values[12];
} refused[] = {
    {"WSF_WORKERS", "1024", {"0", "-1", "1025", "two", "2x", "2 3", "1.5", "4294967298", "1\n2"}},
    {"WSF_POLICY", "parent-first", {"future", "future-firsts", "child-first", "1"}},
    {"WSF_PIN", "none", {"core", "yes"}},
    {"WSF_STACK_SIZE",
     "K",
     {"0", "1", "-1M", "M", "1X", "1MM", "1.5.M", "99999999999999999999", "17179869185G"}},
    {"WSF_SEED", "number", {"seed", "-1", "18446744073709551616", "1 2"}},
    {"WSF_DEADLOCK_MS", "0", {"soon", "-5", "99999999999999999999"}},
    {"WSF_LOOP_PIECES", "max", {"0", "many", "-1"}},
    {"WSF_VICTIMS", "near", {"nearest", "1"}},
    {"WSF_WARM_STACKS", "1024", {"1025", "-1", "yes"}},
    {"WSF_STACK_GUARD", "mprotect", {"mprotekt"}},
};

static void *must_not_run(void *unused) {
    expect(unused != NULL);
    return unused;
}

static void run_refused(void) {
    void *result = word(1);
    expect(wsf_run(must_not_run, NULL, &result) == WSF_ECONFIG && result == word(1));
}

START_TEST(a_bad_value_is_named_with_what_is_accepted) {
    for (const char *const *value = refused[_i].values; *value; value++) {
        setenv(refused[_i].variable, *value, 1);
        outcome result = in_child(run_refused);
        ck_assert_msg(result.status == 0, "%s=%s: %.1500s", refused[_i].variable, *value,
                      result.err);
        assert_one_line(result.err, refused[_i].variable);
        assert_contains(result.err, refused[_i].hint);
        ck_assert_msg(strchr(*value, '\n') || strstr(result.err, *value), "%s", result.err);
    }
}
END_TEST

static void mend_and_run(void) {
    run_refused();
    setenv("WSF_WORKERS", "2", 1);
    expect(run_root(fibonacci, word(10)) == 55);
}

START_TEST(a_run_works_once_a_long_bad_value_is_mended) {
    static char value[5000];
    memset(value, 'x', sizeof value - 1);
    setenv("WSF_WORKERS", value, 1);
    outcome result = in_child(mend_and_run);
    assert_succeeded(result);
    assert_one_line(result.err, "1024");
}
END_TEST

static const struct {
    wsf_config config;
    const char *field;
} bad_fields[] = {
    {{.workers = -1}, "workers"},          {{.workers = WSF_MAX_WORKERS + 1}, "workers"},
    {{.policy = (wsf_policy)3}, "policy"}, {{.pin = (wsf_pin)3}, "pin"},
    {{.stack_size = 1}, "stack_size"},     {{.stack_size = SIZE_MAX}, "stack_size"},
};

static wsf_config bad_config;

static void create_refused(void) {
    wsf_runtime *runtime = NULL;
    expect(wsf_runtime_create(&bad_config, &runtime) == WSF_ECONFIG && !runtime);
}

START_TEST(a_bad_field_is_named) {
    bad_config = bad_fields[_i].config;
    bad_config.size = sizeof bad_config;
    outcome result = in_child(create_refused);
    assert_succeeded(result);
    assert_one_line(result.err, bad_fields[_i].field);
}
END_TEST

static void run_with_missing_observer(void) {
    setenv("WSF_OBSERVER", "./missing.so", 1);
    run_refused();
}

START_TEST(a_missing_observer_is_named) {
    outcome result = in_child(run_with_missing_observer);
    assert_succeeded(result);
    assert_one_line(result.err, "missing.so");
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("settings");
    TCase *tests = test_case(suite, "settings");
    tcase_add_loop_test(tests, values_are_read_as_people_write_them, 0, COUNT(accepted));
    tcase_add_test(tests, empty_variables_are_unset);
    if (runs_unless(UNDER_ANY_TOOL, "stacks_of_a_gigabyte_are_only_reserved",
                    "keeps a record of every page")) {
        add_policy_test(tests, stacks_of_a_gigabyte_are_only_reserved);
    }
    tcase_add_loop_test(tests, a_bad_value_is_named_with_what_is_accepted, 0, COUNT(refused));
    tcase_add_test(tests, a_run_works_once_a_long_bad_value_is_mended);
    tcase_add_loop_test(tests, a_bad_field_is_named, 0, COUNT(bad_fields));
    tcase_add_test(tests, a_missing_observer_is_named);
    return suite;
}
