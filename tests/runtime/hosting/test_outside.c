/* Threads that are no tasks fulfill promises, and a wait for one of them is no deadlock. */
#include "tests/support/crowd.h"
#include "tests/support/programs/feeders.h"
#include "tests/support/tasks.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const int crowds[] = {1, 2, 8};

static wsf_runtime *runtime;
static wsf_future promise;
static pthread_t outsider;

static void start_outsider(wsf_fn body) {
    expect(pthread_create(&outsider, NULL, body, &promise) == 0);
}

static void join_outsider(void) {
    expect(pthread_join(outsider, NULL) == 0);
}

/* ---- Fulfilling ---- */

enum { READERS = 3 };
static atomic_int resumed;
static uintptr_t order[READERS];

static void *fulfill_once_all_wait(void *handle) {
    while (stats_of(runtime).suspensions < READERS ||
           stats_of(runtime).sleeps < (uint64_t)config_of(runtime).workers) {
        usleep(200);
    }
    usleep(1000);
    return fulfill_handle(handle);
}

/* Where there are enough workers, each reader needs one of its own. */
static void *read_and_meet(void *unused) {
    (void)unused;
    static atomic_uintptr_t arrivals;
    uintptr_t rank = arrivals++;
    expect(wsf_get(promise) == &promise);
    order[resumed++] = rank;
    await_count(&resumed, wsf_worker_count() < READERS ? 1 : READERS);
    return NULL;
}

static void *wait_in_readers(void *unused) {
    promise = wsf_promise();
    start_outsider(fulfill_once_all_wait);
    for (int i = 0; i < READERS; i++) {
        wsf_release(wsf_fork(read_and_meet, NULL));
    }
    return unused;
}

START_TEST(sleeping_workers_wake_for_every_waiter) {
    runtime = new_runtime(policy_of(_i), crowds[row_of(_i)]);
    ck_assert_int_eq(wsf_runtime_run(runtime, wait_in_readers, NULL, NULL), WSF_OK);
    join_outsider();
    ck_assert_int_eq(resumed, READERS);
    ck_assert(row_of(_i) > 0 || (order[0] == 0 && order[1] == 1 && order[2] == 2));
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

START_TEST(threads_feed_random_consumers) {
    configure(policy_of(_i), crowds[row_of(_i)]);
    for (uint64_t seed = 0; seed < platform_scaled(12, 3); seed++) {
        ck_assert(random_feeders_hold(seed, 200));
    }
}
END_TEST

static void *wait_for_outsider(void *body) {
    promise = wsf_promise();
    start_outsider((wsf_fn)(uintptr_t)body);
    return wsf_touch(promise);
}

START_TEST(the_runtime_may_be_destroyed_before_the_thread_is_joined) {
    for (size_t round = 0; round < platform_scaled(30, 3); round++) {
        void *value = NULL;
        runtime = new_runtime(_i, 2);
        expect(wsf_runtime_run(runtime, wait_for_outsider, word((uintptr_t)fulfill_handle),
                               &value) == WSF_OK);
        ck_assert(value == &promise && wsf_runtime_destroy(runtime) == WSF_OK);
        join_outsider();
    }
}
END_TEST

static void *fulfill_in_another_runtime(void *handle) {
    expect(wsf_runtime_run(runtime, fulfill_handle, handle, NULL) == WSF_OK);
    return NULL;
}

START_TEST(a_task_of_another_runtime_may_fulfill) {
    configure(_i, 2);
    runtime = new_runtime(_i, 1);
    ck_assert_ptr_eq(word(run_root(wait_for_outsider, word((uintptr_t)fulfill_in_another_runtime))),
                     &promise);
    join_outsider();
    ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
}
END_TEST

/* ---- Misuse and deadlock ---- */

static void *fulfill_twice(void *handle) {
    fulfill_handle(handle);
    return fulfill_handle(handle);
}

static void *have_it_fulfilled_twice(void *unused) {
    promise = wsf_promise();
    start_outsider(fulfill_twice);
    join_outsider();
    return unused;
}

static void *have_a_fork_fulfilled(void *unused) {
    promise = wsf_fork(identity, NULL);
    start_outsider(fulfill_handle);
    join_outsider();
    return unused;
}

static void *leave_it_for_later(void *unused) {
    promise = wsf_promise();
    return unused;
}

static void *end_soon(void *unused) {
    usleep(30000);
    return unused;
}

static void *wait_for_a_thread_that_ends(void *unused) {
    (void)unused;
    return wait_for_outsider(word((uintptr_t)end_soon));
}

static void *wait_for_ever(void *unused) {
    for (;;) {
        pause();
    }
    return unused;
}

static wsf_future begun, named, first;
static wsf_fn way_back;

static void *get_first(void *unused) {
    (void)unused;
    return wsf_get(first);
}

static void *get_first_in_a_future(void *unused) {
    return wsf_touch(wsf_fork(get_first, unused));
}

static void *get_first_beside_a_promise(void *unused) {
    wsf_release(wsf_fork(get_handle, &promise));
    return get_first_in_a_future(unused);
}

static void *get_first_in_a_nested_run(void *unused) {
    return word(run_root(get_first_beside_a_promise, unused));
}

WSF_TASK(void, getter) {
    get_first(NULL);
}

static void *get_first_in_a_scoped_task(void *unused) {
    WSF_SPAWN(getter, child);
    WSF_SYNC(getter, child);
    return unused;
}

static void *begin_cycle(void *unused) {
    wsf_fulfill(begun, NULL);
    wsf_get(named);
    return way_back(unused);
}

/* Another thread could end the root's own wait, but not that of the futures. */
static void *make_a_cycle(void *unused) {
    promise = wsf_promise();
    begun = wsf_promise();
    named = wsf_promise();
    start_outsider(wait_for_ever);
    first = wsf_fork(begin_cycle, unused);
    wsf_touch(begun);
    wsf_fulfill(named, NULL);
    return wsf_get(promise);
}

static const struct {
    wsf_fn root, way_back;
    const char *cause;
} failures[] = {
    {have_it_fulfilled_twice, NULL, "twice"},
    {have_a_fork_fulfilled, NULL, "not a promise"},
    {leave_it_for_later, NULL, "its run has returned"},
    {make_a_cycle, get_first, "deadlock"},
    {make_a_cycle, get_first_in_a_future, "deadlock"},
    {make_a_cycle, get_first_in_a_nested_run, "deadlock"},
    {make_a_cycle, get_first_in_a_scoped_task, "deadlock"},
    {wait_for_a_thread_that_ends, NULL, "deadlock"},
};

static wsf_fn chosen;

static void run_chosen_then_fulfill(void) {
    run_root(chosen, NULL);
    fulfill_handle(&promise);
}

START_TEST(what_no_thread_can_mend_fails) {
    configure(policy_of(_i), crowds[(_i + row_of(_i)) % (int)COUNT(crowds)]);
    chosen = failures[row_of(_i)].root;
    way_back = failures[row_of(_i)].way_back;
    outcome result = in_child(run_chosen_then_fulfill);
    ck_assert_msg(result.status == WSF_EXIT_FAILURE, "status %d: %.1500s", result.status,
                  result.err);
    assert_contains(result.err, failures[row_of(_i)].cause);
    ck_assert(!way_back || !strstr(result.err, "WSF_DEADLOCK_MS"));
}
END_TEST

static bool awaits_warning;

static void *fulfill_late(void *handle) {
    struct stat errors = {0};
    while (awaits_warning && fstat(STDERR_FILENO, &errors) == 0 && errors.st_size == 0) {
        usleep(10000);
    }
    usleep(awaits_warning && platform_size() != SIZE_QUICK ? 1200000 : 60000);
    return fulfill_handle(handle);
}

static void get_promise(void) {
    expect(wsf_get(promise) == &promise);
}

static void *descend_to_promise(void *unused) {
    crowd_descend(3, get_promise);
    return unused;
}

static void *nest_to_promise(void *unused) {
    wsf_release(wsf_fork(descend_to_promise, NULL));
    return word(run_root(descend_to_promise, unused));
}

/* Chains of futures and nested runs that all end at the promise. */
static void *wait_in_chains(void *unused) {
    promise = wsf_promise();
    start_outsider(fulfill_late);
    first = wsf_fork(nest_to_promise, NULL);
    wsf_release(wsf_fork(get_first_in_a_scoped_task, NULL));
    return get_first_in_a_nested_run(unused);
}

static void run_chains(void) {
    run_root(wait_in_chains, NULL);
    join_outsider();
}

START_TEST(waits_that_end_at_a_promise_are_no_cycle) {
    configure(policy_of(_i), crowds[row_of(_i)]);
    assert_succeeded(in_child(run_chains));
}
END_TEST

START_TEST(a_long_wait_gets_one_warning_and_goes_on) {
    configure(WSF_FUTURE_FIRST, 2);
    awaits_warning = true;
    outcome result = in_child(run_chains);
    assert_succeeded(result);
    assert_one_line(result.err, "goes on waiting");
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("outside");
    TCase *tests = test_case(suite, "outside");
    add_table_test(tests, sleeping_workers_wake_for_every_waiter, COUNT(crowds));
    add_table_test(tests, threads_feed_random_consumers, COUNT(crowds));
    add_policy_test(tests, the_runtime_may_be_destroyed_before_the_thread_is_joined);
    add_policy_test(tests, a_task_of_another_runtime_may_fulfill);
    bool counts_threads = runs_unless(UNDER_TSAN | UNDER_EMULATOR, "a wait for a thread that ends",
                                      "has a thread of its own");
    add_table_test(tests, what_no_thread_can_mend_fails, COUNT(failures) - !counts_threads);
    add_table_test(tests, waits_that_end_at_a_promise_are_no_cycle, COUNT(crowds));
    tcase_add_test(tests, a_long_wait_gets_one_warning_and_goes_on);
    return suite;
}
