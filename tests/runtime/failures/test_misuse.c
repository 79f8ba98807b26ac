/* Misuse ends the process with one line that names the cause. */
#include "tests/support/tasks.h"

#include <pthread.h>

typedef struct {
    char bytes[200];
} large;

WSF_TASK(int, small_task, int, n) {
    return n;
}

WSF_TASK(large, large_task) {
    return (large){{0}};
}

/* Every way to end a handle is tried with every way to use it. */

static wsf_future handle;

static void *open_future(void *unused) {
    handle = wsf_fork(identity, NULL);
    return unused;
}

static void touched(void) {
    open_future(NULL);
    wsf_touch(handle);
}

static void released(void) {
    open_future(NULL);
    wsf_release(handle);
}

static void touched_and_reused(void) {
    touched();
    for (int i = 0; i < 70000 / (int)platform_scaled(1, 100); i++) { /* past any 16-bit count */
        wsf_touch(wsf_fork(identity, NULL));
    }
    wsf_fork(identity, NULL);
}

static void ended_with_nested_run(void) {
    run_root(open_future, NULL);
}

static void ended_with_earlier_run(void) {
    for (int i = 0; i < 100; i++) {
        wsf_fork(identity, NULL);
    }
}

static void promise_touched(void) {
    handle = wsf_promise();
    wsf_fulfill(handle, NULL);
    wsf_touch(handle);
}

static void promise_touched_and_reused(void) {
    promise_touched();
    wsf_fulfill(wsf_promise(), NULL);
}

static void typed_touched(void) {
    small_task_future future = small_task_fork(1);
    memcpy(&handle, &future, sizeof handle);
    small_task_touch(future);
    small_task_fork(2);
}

static void ended_with_its_runtime(void) {
    wsf_runtime *other = new_runtime(WSF_POLICY_DEFAULT, 1);
    expect(wsf_runtime_run(other, open_future, NULL, NULL) == WSF_OK);
    expect(wsf_runtime_destroy(other) == WSF_OK);
}

static void *open_many(void *unused) {
    for (size_t i = 0; i < platform_scaled(20000, 200); i++) {
        handle = wsf_promise();
    }
    return unused;
}

static void ended_with_a_burst(void) {
    run_root(open_many, NULL);
}

static void zeroed(void) {
    handle = (wsf_future){0};
}

static void touch_it(void) {
    wsf_touch(handle);
}

static void get_it(void) {
    wsf_get(handle);
}

static void release_it(void) {
    wsf_release(handle);
}

static void fulfill_it(void) {
    wsf_fulfill(handle, NULL);
}

static void touch_it_typed(void) {
    small_task_future future;
    memcpy(&future, &handle, sizeof future);
    small_task_touch(future);
}

static void touch_it_large(void) {
    large_task_future future;
    memcpy(&future, &handle, sizeof future);
    large_task_touch(future);
}

typedef void (*action)(void);

static const action endings[] = {ended_with_its_runtime,
                                 ended_with_a_burst,
                                 touched,
                                 released,
                                 touched_and_reused,
                                 ended_with_nested_run,
                                 ended_with_earlier_run,
                                 promise_touched,
                                 promise_touched_and_reused,
                                 typed_touched,
                                 zeroed};
static const action uses[] = {touch_it,   get_it,         release_it,
                              fulfill_it, touch_it_typed, touch_it_large};

static action first, second;

static void *misuse(void *unused) {
    fibonacci(word(5)); /* so that the fast paths are open */
    first();
    second();
    return unused;
}

static void misuse_in_task(void) {
    run_root(open_future, NULL);
    run_root(misuse, NULL);
}

START_TEST(a_handle_that_is_not_open_is_caught) {
    first = endings[row_of(_i)];
    for (size_t use = 0; use < COUNT(uses); use++) {
        if (platform_under(UNDER_ANY_TOOL) && use != (size_t)row_of(_i) % COUNT(uses)) {
            continue;
        }
        configure(policy_of(_i), 1 + (int)(use + (size_t)row_of(_i)) % 2);
        second = uses[use];
        outcome result = in_child(misuse_in_task);
        assert_fatal(result, first == zeroed        ? "zero"
                             : second == fulfill_it ? "wsf_fulfill"
                                                    : "ended");
    }
}
END_TEST

static void fulfilled(void) {
    handle = wsf_promise();
    fulfill_it();
}

static void released_and_fulfilled(void) {
    handle = wsf_promise();
    release_it();
    fulfill_it();
}

static void forked(void) {
    open_future(NULL);
}

static void fork_nothing(void) {
    wsf_fork(NULL, NULL);
}

/* Under either policy one of the two is waiting when the other comes. */
static void touched_by_a_waiter(void) {
    handle = wsf_promise();
    wsf_fork(touch_handle, &handle);
}

static atomic_int racers;

static void *race_to_touch(void *unused) {
    meet(&racers, 2);
    touch_it();
    return unused;
}

static void *race_to_fulfill(void *unused) {
    meet(&racers, 2);
    fulfill_it();
    return unused;
}

static void touch_at_once(void) {
    wsf_fork(race_to_touch, NULL);
    race_to_touch(NULL);
}

/* A ready handle is ended without a lock, so only touches that come in turn are sure to be caught.
 */
static int first_toucher;
static atomic_int touches;

static void touch_in_turn(void) {
    await_count(&touches, wsf_worker_id() != first_toucher);
    touch_it();
    atomic_fetch_add(&touches, 1);
}

static void touch_on_worker_0_then_1(void) {
    first_toucher = 0;
    on_every_worker(touch_in_turn);
}

static void touch_on_worker_1_then_0(void) {
    first_toucher = 1;
    on_every_worker(touch_in_turn);
}

static void promised(void) {
    handle = wsf_promise();
}

static void fulfill_at_once(void) {
    wsf_fork(race_to_fulfill, NULL);
    race_to_fulfill(NULL);
}

static const struct {
    action first, second;
    const char *cause;
    int workers;
} mistakes[] = {
    {touched, touch_it, "wsf_get", 1},
    {fulfilled, fulfill_it, "twice", 1},
    {released_and_fulfilled, fulfill_it, "wsf_fulfill", 1},
    {forked, fulfill_it, "promise", 1},
    {forked, fork_nothing, "null", 1},
    {touched_by_a_waiter, touch_it, "wsf_get", 1},
    {fulfilled, touch_on_worker_0_then_1, "wsf_get", 2},
    {fulfilled, touch_on_worker_1_then_0, "wsf_get", 2},
    {promised, touch_at_once, "wsf_get", 2},
    {promised, fulfill_at_once, "twice", 2},
};

START_TEST(other_mistakes_are_named) {
    configure(policy_of(_i), mistakes[row_of(_i)].workers);
    first = mistakes[row_of(_i)].first;
    second = mistakes[row_of(_i)].second;
    assert_fatal(in_child(misuse_in_task), mistakes[row_of(_i)].cause);
}
END_TEST

static void fork_typed(void) {
    small_task_fork(1);
}

static void fork_large(void) {
    large_task_fork();
}

static const action calls[] = {forked,   fork_typed, fork_large, promised,
                               touch_it, get_it,     release_it, touch_it_typed};

static void call_after_a_run(void) {
    run_root(open_future, NULL);
    first();
}

static void *call_first(void *unused) {
    first();
    return unused;
}

static void *call_from_own_thread(void *unused) {
    promised();
    pthread_t thread;
    expect(pthread_create(&thread, NULL, call_first, NULL) == 0);
    pthread_join(thread, NULL);
    return unused;
}

static void call_during_a_run(void) {
    run_root(call_from_own_thread, NULL);
}

START_TEST(calls_outside_a_task_are_caught) {
    configure(policy_of(_i), 1);
    first = calls[row_of(_i)];
    assert_fatal(in_child(_i % 2 ? first : call_during_a_run), "outside a task");
    assert_fatal(in_child(call_after_a_run), "outside a task");
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("misuse");
    TCase *tests = test_case(suite, "misuse");
    add_table_test(tests, a_handle_that_is_not_open_is_caught, COUNT(endings));
    add_table_test(tests, other_mistakes_are_named, COUNT(mistakes));
    add_table_test(tests, calls_outside_a_task_are_caught, COUNT(calls));
    return suite;
}
