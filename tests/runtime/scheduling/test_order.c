/* The scheduler is the paper's: exact order on one worker, right values on several. */
#include "tests/support/programs/interpreter.h"
#include "tests/support/tasks.h"

static char steps[32];
static wsf_future shared;

static void note(char step) {
    steps[strlen(steps)] = step;
}

static void *letter(void *step) {
    note((char)(uintptr_t)step);
    return NULL;
}

/* Notes its capital letter, waits, and notes the small one. */
static void *waiter(void *step) {
    letter(step);
    wsf_get(shared);
    return letter(word((uintptr_t)step + 'a' - 'A'));
}

static void *fork_then_touch(void *unused) {
    wsf_future a = wsf_fork(letter, word('a'));
    note('1');
    wsf_future b = wsf_fork(letter, word('b'));
    note('2');
    wsf_touch(b);
    note('3');
    wsf_touch(a);
    note('4');
    return unused;
}

static void *touch_the_oldest(void *unused) {
    wsf_future a = wsf_fork(letter, word('a'));
    wsf_fork(letter, word('b'));
    wsf_fork(letter, word('c'));
    note('1');
    wsf_touch(a);
    note('2');
    return unused;
}

static void *waiter_before_deque(void *unused) {
    wsf_release(wsf_fork(letter, word('a')));
    wsf_future b = wsf_fork(letter, word('b'));
    wsf_fork(letter, word('c'));
    wsf_touch(b);
    note('1');
    return unused;
}

static void *fulfill_shared(void *unused) {
    wsf_fulfill(shared, NULL);
    note('f');
    return unused;
}

static void *waiters_on_a_promise(void *unused) {
    shared = wsf_promise();
    wsf_fork(waiter, word('A'));
    wsf_fork(waiter, word('B'));
    wsf_fork(waiter, word('C'));
    return fulfill_shared(unused);
}

static void *fulfilled_by_the_oldest(void *unused) {
    shared = wsf_promise();
    wsf_fork(fulfill_shared, NULL);
    wsf_fork(waiter, word('A'));
    wsf_fork(waiter, word('B'));
    waiter(word('R'));
    return unused;
}

static void *nested_root(void *unused) {
    wsf_fork(letter, word('b'));
    note('n');
    return unused;
}

static void *nested_run(void *unused) {
    wsf_fork(letter, word('a'));
    run_root(nested_root, NULL);
    note('1');
    return unused;
}

/* Worked out by hand from the scheduler's rules, so they stand apart from the reference too. */
static const struct {
    wsf_fn root;
    const char *future_first, *parent_first;
} rules[] = {
    {fork_then_touch, "a1b234", "12b3a4"},           {touch_the_oldest, "abc12", "1cba2"},
    {waiter_before_deque, "abc1", "cb1a"},           {waiters_on_a_promise, "ABCfabc", "fCcBbAa"},
    {fulfilled_by_the_oldest, "fAaBbRr", "RBAfrba"}, {nested_run, "abn1", "nb1a"},
};

START_TEST(each_rule_gives_its_order) {
    configure(policy_of(_i), 1);
    for (int round = 0; round < 2; round++) { /* cold, then with slots and stacks at hand */
        memset(steps, 0, sizeof steps);
        run_root(rules[row_of(_i)].root, NULL);
        ck_assert_str_eq(steps, policy_of(_i) == WSF_FUTURE_FIRST ? rules[row_of(_i)].future_first
                                                                  : rules[row_of(_i)].parent_first);
    }
}
END_TEST

/* Returns the deviations. */
static uint32_t run_checked(const program *code, const reference *expected, wsf_runtime *runtime) {
    execution *log = interpret(code, runtime, true);
    const char *fault = execution_fault(log, code, expected);
    ck_assert_msg(!fault, "seed %ju: %s", (uintmax_t)code->options.seed, fault);
    uint32_t deviations = execution_deviations(log, code, expected);
    execution_free(log);
    return deviations;
}

START_TEST(one_worker_follows_the_reference) {
    wsf_runtime *runtime = new_runtime(_i, 1);
    uint32_t most_waiters = 0;
    for (uint64_t seed = 0; seed < platform_scaled(1500, 150); seed++) {
        program_options options = program_varied(seed, seed % 50 ? 100 : 2000);
        options.long_syncs = seed % 3 != 0;
        program *code = program_generate(options);
        reference *expected = reference_run(code, (wsf_policy)_i);
        ck_assert_msg(run_checked(code, expected, runtime) == 0, "seed %ju ran out of order",
                      (uintmax_t)seed);
        most_waiters += expected->most_waiters >= 3;
        reference_free(expected);
        program_free(code);
    }
    ck_assert_uint_gt(most_waiters, 0);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

static const int crowds[] = {2, 3, 8};

START_TEST(several_workers_give_the_right_values) {
    wsf_runtime *runtime = new_runtime(policy_of(_i), crowds[row_of(_i)]);
    uint64_t count = platform_scaled(60, 12);
    for (uint64_t seed = count * (uint64_t)_i; seed < count * (uint64_t)(_i + 1); seed++) {
        program_options options = program_varied(seed, 400);
        options.spin = 300;
        options.naps = 4;
        options.long_syncs = true;
        program *code = program_generate(options);
        reference *expected = reference_run(code, (wsf_policy)policy_of(_i));
        ck_assert_uint_gt(run_checked(code, expected, runtime), 0);
        reference_free(expected);
        program_free(code);
    }
    ck_assert_uint_ge(stats_of(runtime).steals, count);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("order");
    TCase *tests = test_case(suite, "order");
    add_table_test(tests, each_rule_gives_its_order, COUNT(rules));
    add_policy_test(tests, one_worker_follows_the_reference);
    add_table_test(tests, several_workers_give_the_right_values, COUNT(crowds));
    return suite;
}
