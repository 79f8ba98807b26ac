/* A deadlock is reported with who waits for what, and nothing else is taken for one. */
#include "tests/support/tasks.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static wsf_future handles[2], start;

static void *root_waits(void *unused) {
    wsf_touch(wsf_promise());
    return unused;
}

static void *only_a_future_waits(void *unused) {
    wsf_release(wsf_fork(root_waits, NULL));
    return unused;
}

static void *a_nested_run_waits(void *unused) {
    run_root(only_a_future_waits, NULL);
    return unused;
}

static void *crowd_waits(void *unused) {
    on_every_worker(NULL);
    start = wsf_promise();
    for (size_t i = 0; i < platform_scaled(2000, 100); i++) {
        wsf_fork(get_handle, &start);
    }
    return unused;
}

static void *touch_later(void *handle) {
    wsf_get(start);
    return touch_handle(handle);
}

static void *two_futures_wait_for_each_other(void *unused) {
    start = wsf_promise();
    handles[0] = wsf_fork(touch_later, &handles[1]);
    handles[1] = wsf_fork(touch_later, &handles[0]);
    wsf_fulfill(start, NULL);
    return unused;
}

static wsf_future begun;

static void *begin_and_touch_later(void *handle) {
    wsf_fulfill(begun, NULL);
    return touch_later(handle);
}

/* A future that has begun cannot be called by its toucher: on any schedule both are suspended. */
static void *a_cycle_of_suspended_tasks(void *unused) {
    start = wsf_promise();
    for (int i = 0; i < 2; i++) {
        begun = wsf_promise();
        handles[i] = wsf_fork(begin_and_touch_later, &handles[1 - i]);
        wsf_touch(begun);
    }
    wsf_fulfill(start, NULL);
    return unused;
}

static void *a_future_waits_for_itself(void *unused) {
    start = wsf_promise();
    handles[0] = wsf_fork(touch_later, &handles[0]);
    wsf_fulfill(start, NULL);
    return unused;
}

static const struct {
    wsf_fn root;
    const char *awaited;
    int waiters;
} deadlocks[] = {
    {root_waits, "promise", 1},
    {only_a_future_waits, "promise", 1},
    {a_nested_run_waits, "promise", 1},
    {crowd_waits, "promise", 2},
    {two_futures_wait_for_each_other, "future", 1},
    {a_cycle_of_suspended_tasks, "future", 2},
    {a_future_waits_for_itself, "future", 1},
};

static wsf_fn chosen;

static void run_chosen(void) {
    run_root(chosen, NULL);
}

static int occurrences(const char *text, const char *part) {
    int count = 0;
    for (; (text = strstr(text, part)); text++) {
        count++;
    }
    return count;
}

static void assert_deadlock(outcome result, int row) {
    ck_assert_msg(result.status == WSF_EXIT_FAILURE, "exit status %d: %.1500s", result.status,
                  result.err);
    assert_contains(result.err, "wsf: deadlock");
    assert_contains(result.err, deadlocks[row].awaited);
    ck_assert_msg(occurrences(result.err, "waits for") >= deadlocks[row].waiters, "%.1500s",
                  result.err);
    ck_assert_uint_lt(strlen(result.err), 10000);
}

START_TEST(deadlocks_are_reported) {
    /* With no other thread there is no need to wait, though a tool's thread may look like one. */
    setenv("WSF_DEADLOCK_MS", platform_under(UNDER_ANY_TOOL) ? "20" : "600000", 1);
    chosen = deadlocks[row_of(_i)].root;
    for (int workers = 1; workers <= 3; workers += 2) {
        configure(policy_of(_i), workers);
        assert_deadlock(in_child(run_chosen), row_of(_i));
    }
}
END_TEST

static void *bystander(void *unused) {
    for (;;) {
        pause();
    }
    return unused;
}

static void run_beside_a_thread(void) {
    pthread_t thread;
    expect(pthread_create(&thread, NULL, bystander, NULL) == 0);
    run_chosen();
}

START_TEST(another_thread_only_delays_the_report) {
    configure(policy_of(_i), 1 + row_of(_i));
    setenv("WSF_DEADLOCK_MS", "20", 1);
    chosen = root_waits;
    assert_deadlock(in_child(run_beside_a_thread), 0);
}
END_TEST

static void *fulfill_slowly(void *promise) {
    usleep(40000);
    return fulfill_handle(promise);
}

static void *wait_for_a_blocked_task(void *unused) {
    start = wsf_promise();
    wsf_release(wsf_fork(fulfill_slowly, &start));
    expect(wsf_touch(start) == &start);
    return unused;
}

START_TEST(a_blocked_task_is_no_deadlock) {
    configure(_i, 3);
    setenv("WSF_DEADLOCK_MS", "1", 1);
    run_root(wait_for_a_blocked_task, NULL);
    check_random_programs(NULL, 0, platform_scaled(30, 5));
}
END_TEST

static atomic_int promised;

static void *rescue(void *unused) {
    await_count(&promised, 1);
    usleep(40000);
    run_root(fulfill_handle, &start);
    return unused;
}

static void *await_rescue(void *unused) {
    (void)unused;
    start = wsf_promise();
    atomic_store(&promised, 1);
    return wsf_touch(start);
}

START_TEST(a_limit_of_zero_waits_for_another_threads_run) {
    configure(_i, 2);
    setenv("WSF_DEADLOCK_MS", "0", 1);
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, rescue, NULL), 0);
    ck_assert_ptr_eq(word(run_root(await_rescue, NULL)), &start);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("deadlock");
    TCase *tests = test_case(suite, "deadlock");
    add_table_test(tests, deadlocks_are_reported, COUNT(deadlocks));
    add_table_test(tests, another_thread_only_delays_the_report, 2);
    add_policy_test(tests, a_blocked_task_is_no_deadlock);
    add_policy_test(tests, a_limit_of_zero_waits_for_another_threads_run);
    return suite;
}
