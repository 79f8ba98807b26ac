/* Explicit runtimes, structs that can grow, and statistics. */
#include "tests/support/tasks.h"

#include <stdlib.h>

static void *read_config(void *config) {
    expect(wsf_runtime_config(NULL, config) == WSF_OK);
    return word((uintptr_t)wsf_worker_count());
}

static void *read_config_nested(void *config) {
    return word(run_root(read_config, config));
}

START_TEST(fields_win_over_variables_and_zero_defers_to_them) {
    configure(WSF_PARENT_FIRST, 5);
    setenv("WSF_SEED", "77", 1);
    wsf_config asked = WSF_CONFIG_INIT;
    asked.workers = 3;
    asked.pin = WSF_PIN_NONE;
    asked.stack_size = 256 << 10;
    wsf_runtime *runtime = NULL;
    ck_assert_int_eq(wsf_runtime_create(&asked, &runtime), WSF_OK);
    wsf_config got = WSF_CONFIG_INIT;
    void *workers = NULL;
    ck_assert_int_eq(wsf_runtime_run(runtime, read_config_nested, &got, &workers), WSF_OK);
    ck_assert_ptr_eq(workers, word(3));
    ck_assert(got.workers == 3 && got.pin == WSF_PIN_NONE && got.stack_size == 256 << 10);
    ck_assert(got.policy == WSF_PARENT_FIRST && got.seed == 77);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);

    ck_assert_int_eq(wsf_runtime_create(NULL, &runtime), WSF_OK);
    ck_assert_int_eq(wsf_runtime_config(runtime, &got), WSF_OK);
    ck_assert(got.workers == 5 && got.pin == WSF_PIN_CORES && got.stack_size == 1 << 20);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

START_TEST(an_older_programs_structs_are_not_overrun) {
    wsf_config config;
    memset(&config, 0xee, sizeof config);
    config.size = offsetof(wsf_config, pin);
    config.workers = 2;
    config.policy = WSF_PARENT_FIRST;
    wsf_runtime *runtime = NULL;
    ck_assert_int_eq(wsf_runtime_create(&config, &runtime), WSF_OK);
    config.workers = 0;
    ck_assert_int_eq(wsf_runtime_config(runtime, &config), WSF_OK);
    ck_assert(config.size == offsetof(wsf_config, pin) && config.workers == 2);
    ck_assert_uint_eq(config.seed, UINT64_C(0xeeeeeeeeeeeeeeee));

    ck_assert_int_eq(wsf_runtime_run(runtime, fibonacci, word(5), NULL), WSF_OK);
    wsf_stats stats = {.size = offsetof(wsf_stats, forks), .forks = 12345};
    ck_assert_int_eq(wsf_runtime_stats(runtime, &stats), WSF_OK);
    ck_assert(stats.size == offsetof(wsf_stats, forks) && stats.runs == 1 && stats.forks == 12345);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

static void create_from_newer_config(void) {
    struct {
        wsf_config known;
        uint64_t unknown;
    } newer = {WSF_CONFIG_INIT, 0};
    newer.known.size = sizeof newer;
    wsf_runtime *runtime = NULL;
    expect(wsf_runtime_create(&newer.known, &runtime) == WSF_OK);
    expect(wsf_runtime_destroy(runtime) == WSF_OK);
    newer.unknown = 1;
    expect(wsf_runtime_create(&newer.known, &runtime) == WSF_ECONFIG);
}

START_TEST(a_newer_programs_setting_is_not_ignored) {
    outcome result = in_child(create_from_newer_config);
    assert_succeeded(result);
    assert_one_line(result.err, "wsf_config");
}
END_TEST

static void *destroy_own_runtime(void *runtime) {
    return word((uintptr_t)wsf_runtime_destroy(runtime));
}

START_TEST(bad_calls_return_their_codes) {
    wsf_runtime *runtime = new_runtime(_i, 2);
    int cpu = 0;
    ck_assert_int_eq(wsf_runtime_create(NULL, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_run(NULL, identity, NULL, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_run(runtime, NULL, NULL, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_config(runtime, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_config(runtime, &(wsf_config){0}), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_stats(runtime, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_stats(runtime, &(wsf_stats){0}), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_cpu(runtime, 0, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_cpu(runtime, -1, &cpu), WSF_EINVAL);
    ck_assert_int_eq(wsf_runtime_cpu(runtime, 2, &cpu), WSF_EINVAL);
    void *error = NULL;
    ck_assert_int_eq(wsf_runtime_run(runtime, destroy_own_runtime, runtime, &error), WSF_OK);
    ck_assert_ptr_eq(error, word(WSF_EBUSY));
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
    ck_assert_int_eq(wsf_runtime_destroy(NULL), WSF_OK);
}
END_TEST

WSF_TASK(int, count_down, int, n) {
    return n ? count_down_touch(count_down_fork(n - 1)) : 0;
}

/* Under either policy one waiter starts before the promise is fulfilled, and one after. */
static void *suspend_once(void *promise) {
    *(wsf_future *)promise = wsf_promise();
    wsf_fork(get_handle, promise);
    wsf_fork(fulfill_handle, promise);
    wsf_fork(get_handle, promise);
    return NULL;
}

START_TEST(statistics_on_one_worker_are_exact) {
    configure(_i, 1);
    ck_assert_uint_eq(stats_of(NULL).runs, 0);
    wsf_future promise;
    run_root(suspend_once, &promise);
    wsf_stats stats = stats_of(NULL);
    ck_assert(stats.runs == 1 && stats.forks == 3 && stats.suspensions == 1);
    run_root(fibonacci, word(15));
    ck_assert_int_eq(count_down_run(NULL, 20), WSF_OK);
    stats = stats_of(NULL);
    ck_assert_uint_eq(stats.forks, 3 + 986 + 20);
    ck_assert(stats.runs == 3 && stats.steals == 0);
}
END_TEST

START_TEST(statistics_on_several_workers_are_exact) {
    wsf_runtime *runtime = new_runtime(_i, 2);
    ck_assert_int_eq(wsf_runtime_run(runtime, meet_every_worker, NULL, NULL), WSF_OK);
    ck_assert_uint_eq(stats_of(runtime).steals, 1);
    for (uint64_t round = 1; round <= 10; round++) {
        ck_assert_int_eq(wsf_runtime_run(runtime, fibonacci, word(18), NULL), WSF_OK);
        ck_assert_uint_eq(stats_of(runtime).forks, 1 + round * 4180);
    }
    ck_assert_uint_eq(stats_of(NULL).forks, 0);
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

static void *run_on_other(void *other) {
    int worker = wsf_worker_id();
    void *result = NULL;
    expect(wsf_runtime_run(other, fibonacci, word(12), &result) == WSF_OK);
    expect(wsf_worker_id() == worker && wsf_worker_count() == 2);
    return word((uintptr_t)result + (uintptr_t)fibonacci(word(12)));
}

static void *run_twice_on_other(void *other) {
    wsf_future first = wsf_fork(run_on_other, other);
    uintptr_t second = (uintptr_t)run_on_other(other);
    return word((uintptr_t)wsf_touch(first) + second);
}

START_TEST(a_task_runs_on_another_runtime) {
    configure(_i, 2);
    wsf_runtime *other = new_runtime(WSF_FUTURE_FIRST + WSF_PARENT_FIRST - _i, 3);
    ck_assert_uint_eq(run_root(run_twice_on_other, other), 576);
    ck_assert_uint_eq(stats_of(other).runs, 2);
    ck_assert_int_eq(wsf_runtime_destroy(other), WSF_OK);
}
END_TEST

static wsf_runtime *pair[2];

/* Returns the first error. */
static void *bounce(void *left) {
    uintptr_t hops = (uintptr_t)left;
    void *later = NULL;
    int error = hops ? wsf_runtime_run(pair[hops % 2], bounce, word(hops - 1), &later) : WSF_OK;
    return error ? word((uintptr_t)error) : later;
}

static void call_back(void) {
    pair[0] = new_runtime(WSF_POLICY_DEFAULT, 0);
    pair[1] = new_runtime(WSF_POLICY_DEFAULT, 0);
    expect(bounce(word(3)) == word(WSF_EBUSY));
    expect(bounce(word(2)) == word(WSF_OK));
    expect(wsf_runtime_destroy(pair[0]) == WSF_OK && wsf_runtime_destroy(pair[1]) == WSF_OK);
}

/* Each hop holds up a worker, so it could hang for want of one. */
START_TEST(a_run_back_on_the_waiting_runtime_is_refused) {
    configure(policy_of(_i), 1 + 2 * row_of(_i));
    outcome result = in_child(call_back);
    assert_succeeded(result);
    assert_one_line(result.err, "runtime");
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("runtimes");
    TCase *tests = test_case(suite, "runtimes");
    tcase_add_test(tests, fields_win_over_variables_and_zero_defers_to_them);
    tcase_add_test(tests, an_older_programs_structs_are_not_overrun);
    tcase_add_test(tests, a_newer_programs_setting_is_not_ignored);
    add_policy_test(tests, bad_calls_return_their_codes);
    add_policy_test(tests, statistics_on_one_worker_are_exact);
    add_policy_test(tests, statistics_on_several_workers_are_exact);
    add_policy_test(tests, a_task_runs_on_another_runtime);
    add_table_test(tests, a_run_back_on_the_waiting_runtime_is_refused, 2);
    return suite;
}
