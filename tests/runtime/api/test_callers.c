/* Several threads in wsf_run at once. */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

enum { CALLERS = 4 };
static atomic_int callers_ready;

static void in_threads(void *(*body)(void *)) {
    pthread_t threads[CALLERS];
    for (uintptr_t i = 0; i < CALLERS; i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, body, word(i)), 0);
    }
    for (int i = 0; i < CALLERS; i++) {
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
    }
}

static void *run_programs(void *index) {
    meet(&callers_ready, CALLERS); /* so that they race to start the runtime too */
    check_random_programs(NULL, 100 * (uintptr_t)index, platform_scaled(25, 5));
    for (uintptr_t round = 0; round < platform_scaled(200, 20); round++) {
        expect(run_root(identity, word(round)) == round && wsf_worker_id() == -1);
    }
    return NULL;
}

START_TEST(threads_run_at_once) {
    configure(policy_of(_i), 1 + 2 * row_of(_i));
    in_threads(run_programs);
    ck_assert_uint_ge(stats_of(NULL).runs, CALLERS * platform_scaled(225, 25));
}
END_TEST

/* Run i cannot end until run i + 1 has started, and starts only once run i - 1 is under way. */
static wsf_future batons[CALLERS];
static atomic_int runs_started;

static void *pass_baton(void *index) {
    uintptr_t i = (uintptr_t)index;
    batons[i] = wsf_promise();
    atomic_fetch_add(&runs_started, 1);
    uintptr_t value = i + 1 < CALLERS ? (uintptr_t)wsf_touch(batons[i]) : 0;
    if (i > 0) {
        wsf_fulfill(batons[i - 1], word(value + 1));
    }
    return word(value);
}

static void *run_in_turn(void *index) {
    await_count(&runs_started, (int)(uintptr_t)index);
    expect(run_root(pass_baton, index) == CALLERS - 1 - (uintptr_t)index);
    return NULL;
}

START_TEST(runs_of_different_threads_wait_for_each_other) {
    configure(policy_of(_i), 1 + row_of(_i));
    setenv("WSF_DEADLOCK_MS", "60000", 1);
    in_threads(run_in_turn);
    ck_assert_uint_eq(stats_of(NULL).runs, CALLERS);
}
END_TEST

/* The first thread's run ends while the second's is suspended, so worker 0 has to change hands. */
static wsf_future handshake;

static void *outlast_first_run(void *unused) {
    wsf_fulfill(handshake, NULL);
    wsf_future own = wsf_promise();
    batons[0] = own;
    atomic_fetch_add(&runs_started, 1);
    wsf_touch(own);
    return fibonacci(unused);
}

static void *first_run(void *unused) {
    handshake = wsf_promise();
    atomic_fetch_add(&runs_started, 1);
    wsf_touch(handshake);
    return unused;
}

static void *second_thread(void *unused) {
    await_count(&runs_started, 1);
    expect(run_root(outlast_first_run, word(10)) == 55);
    return unused;
}

START_TEST(a_run_returns_while_another_is_suspended) {
    configure(policy_of(_i), 1 + row_of(_i));
    setenv("WSF_DEADLOCK_MS", "60000", 1);
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, second_thread, NULL), 0);
    run_root(first_run, NULL);
    await_count(&runs_started, 2);
    run_root(fulfill_handle, &batons[0]);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
}
END_TEST

static void *run_once(void *unused) {
    expect(run_root(fibonacci, word(5)) == 5);
    return unused;
}

START_TEST(threads_that_come_and_go_leave_nothing) {
    mallopt(M_ARENA_MAX, 1); /* a thread's arena stays mapped */
    configure(_i, 1);
    pthread_attr_t small;
    pthread_attr_init(&small);
    ck_assert_int_eq(pthread_attr_setstacksize(&small, 128 << 10), 0);
    long mapped = 0;
    for (int round = 0; round < 200; round++) {
        mapped = round == 10 ? system_mapped_bytes() : mapped;
        pthread_t thread;
        expect(pthread_create(&thread, &small, run_once, NULL) == 0);
        expect(pthread_join(thread, NULL) == 0);
    }
    ck_assert_int_lt(system_mapped_bytes() - mapped, 1 << 19);
}
END_TEST

START_TEST(the_callers_signal_stack_is_kept) {
    static char memory[1 << 16];
    stack_t own = {.ss_sp = memory, .ss_size = sizeof memory};
    stack_t former;
    ck_assert_int_eq(sigaltstack(&own, &former), 0);
    configure(_i, 2);
    run_root(meet_every_worker, NULL);
    ck_assert_int_eq(sigaltstack(&former, &own), 0);
    ck_assert(own.ss_sp == memory && own.ss_flags == 0);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("callers");
    TCase *tests = test_case(suite, "callers");
    add_table_test(tests, threads_run_at_once, 2);
    add_table_test(tests, runs_of_different_threads_wait_for_each_other, 2);
    add_table_test(tests, a_run_returns_while_another_is_suspended, 2);
    if (runs_unless(UNDER_ANY_TOOL, "threads_that_come_and_go_leave_nothing", OWN_MEMORY)) {
        add_policy_test(tests, threads_that_come_and_go_leave_nothing);
    }
    add_policy_test(tests, the_callers_signal_stack_is_kept);
    return suite;
}
