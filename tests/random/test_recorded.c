/* Random programs while they are recorded: the order is still the reference's, and `wsf analyze`
 * agrees with what each program counted from its own log. */
#include "tests/support/programs/program.h"
#include "tests/support/tasks.h"

#include <jansson.h>

static json_t *parsed(outcome result) {
    assert_succeeded(result);
    json_t *object = json_loads(result.out, 0, NULL);
    ck_assert_msg(object, "not JSON: %.1500s", result.out);
    return object;
}

static json_int_t figure(const json_t *object, const char *key) {
    ck_assert_msg(json_is_integer(json_object_get(object, key)), "no number for %s", key);
    return json_integer_value(json_object_get(object, key));
}

/* Returns the program's own counts. */
static json_t *record(program_options options, int policy, int workers, const char *trace) {
    configure(policy, workers);
    return parsed(shell("WSF_TRACE=%s '%s/tests/random/program_fixture' --seed %ju --forks %u "
                        "--shape %s %s %s --force-steal --spin 500 --naps %d",
                        trace, BUILD_DIR, (uintmax_t)options.seed, options.forks,
                        program_shape_name(options.shape), options.nested ? "--nested" : "",
                        options.touch_all ? "--touch-all" : "", workers > 1 ? 20 : 0));
}

static void assert_agreement(const json_t *counted, const char *arguments, uint64_t seed) {
    static const char *const keys[] = {"policy",  "workers", "strands",   "forks",
                                       "touches", "steals",  "deviations"};
    json_t *analyzed = parsed(shell("'%s' analyze %s --json", WSF_COMMAND, arguments));
    for (size_t i = 0; i < COUNT(keys); i++) {
        json_t *own = json_object_get(counted, keys[i]);
        json_t *found = json_object_get(analyzed, keys[i]);
        ck_assert_msg(json_equal(own, found), "seed %ju, analyze %s: %s is %s, but the log has %s",
                      (uintmax_t)seed, arguments, keys[i], json_dumps(found, JSON_ENCODE_ANY),
                      json_dumps(own, JSON_ENCODE_ANY));
    }
    json_decref(analyzed);
}

static const int crowds[] = {2, 3, 8};

START_TEST(analyze_equals_the_programs_own_count) {
    uint64_t count = platform_size() == SIZE_QUICK ? 3 : 25;
    for (uint64_t seed = count * (uint64_t)_i; seed < count * (uint64_t)(_i + 1); seed++) {
        program_options options = program_varied(seed, 600);
        json_t *alone = record(options, policy_of(_i), 1, "alone.wsf");
        ck_assert_msg(figure(alone, "deviations") == 0, "seed %ju ran out of order",
                      (uintmax_t)seed);
        assert_agreement(alone, "alone.wsf", seed);

        json_t *parallel = record(options, policy_of(_i), crowds[row_of(_i)], "parallel.wsf");
        ck_assert(figure(parallel, "steals") > 0 && figure(parallel, "deviations") > 0);
        assert_agreement(parallel, "parallel.wsf", seed);
        assert_agreement(parallel, "parallel.wsf --baseline alone.wsf", seed);
        json_decref(alone);
        json_decref(parallel);
    }
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("recorded");
    TCase *tests = test_case(suite, "recorded");
    add_table_test(tests, analyze_equals_the_programs_own_count, COUNT(crowds));
    return suite;
}
