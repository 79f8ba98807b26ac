/* The core API: forks, touches, gets, releases, promises and nested runs. */
#include "tests/support/tasks.h"

#include <stdio.h>
#include <unistd.h>

_Static_assert(sizeof(wsf_future) <= 2 * sizeof(void *), "a handle is at most two words");

static atomic_int finished;

static void *finish_late(void *value) {
    usleep(200);
    atomic_fetch_add(&finished, 1);
    return value;
}

static void *every_bit_survives(void *unused) {
    static const uintptr_t values[] = {0, 1, 2, 255, UINTPTR_MAX, UINTPTR_MAX / 2 + 1};
    for (size_t i = 0; i < COUNT(values); i++) {
        wsf_future future = wsf_fork(identity, word(values[i]));
        wsf_future promise = wsf_promise();
        wsf_fulfill(promise, word(values[i]));
        expect(wsf_get(future) == word(values[i]) && wsf_touch(future) == word(values[i]));
        expect(wsf_get(promise) == word(values[i]) && wsf_touch(promise) == word(values[i]));
    }
    return unused;
}

static void *fork_and_leave(void *handle) {
    *(wsf_future *)handle = wsf_fork(finish_late, word(7));
    return NULL;
}

static void *a_future_outlives_its_task(void *unused) {
    wsf_future orphan;
    wsf_touch(wsf_fork(fork_and_leave, &orphan));
    expect(wsf_touch(orphan) == word(7));
    return unused;
}

static void *many_tasks_get_one_value(void *unused) {
    wsf_future source = wsf_fork(finish_late, word(9));
    wsf_future readers[50];
    for (size_t i = 0; i < COUNT(readers); i++) {
        readers[i] = wsf_fork(get_handle, &source);
    }
    for (size_t i = 0; i < COUNT(readers); i++) {
        expect(wsf_touch(readers[i]) == word(9));
    }
    expect(wsf_touch(source) == word(9));
    return unused;
}

static void *a_released_promise_can_be_fulfilled(void *unused) {
    wsf_future released = wsf_promise();
    wsf_release(released);
    wsf_future next = wsf_promise();
    wsf_fulfill(released, word(1));
    wsf_fulfill(next, word(2));
    expect(wsf_touch(next) == word(2));
    wsf_release(wsf_promise()); /* never fulfilled, and nobody minds */
    wsf_promise();
    return unused;
}

/* A waits for B, which waits for C. A runtime that ran one on top of another's frames while it
 * waits would deadlock in one of these orders of forking. */
typedef struct {
    wsf_future input, output;
} link_ends;

static void *pass_on(void *argument) {
    link_ends *ends = argument;
    wsf_fulfill(ends->output, word((uintptr_t)wsf_touch(ends->input) + 1));
    return NULL;
}

static void *chains_end_in_any_order(void *unused) {
    static const char *const orders[] = {"0123", "0213", "1023", "1203", "2013", "2103",
                                         "3012", "3021", "3102", "3120", "3201", "3210"};
    for (size_t i = 0; i < COUNT(orders); i++) {
        wsf_future values[5];
        for (size_t k = 0; k < COUNT(values); k++) {
            values[k] = wsf_promise();
        }
        link_ends links[4];
        wsf_future tasks[4];
        for (size_t k = 0; k < COUNT(links); k++) {
            int place = orders[i][k] - '0';
            links[k] = (link_ends){values[place], values[place + 1]};
            tasks[k] = wsf_fork(pass_on, &links[k]);
        }
        wsf_fulfill(values[0], word(10));
        expect(wsf_touch(values[4]) == word(14));
        for (size_t k = 0; k < COUNT(tasks); k++) {
            wsf_touch(tasks[k]);
        }
    }
    return unused;
}

static void *leave_a_tree(void *depth) {
    if (depth) {
        wsf_fork(leave_a_tree, word((uintptr_t)depth - 1));
        wsf_release(wsf_fork(leave_a_tree, word((uintptr_t)depth - 1)));
        return depth;
    }
    return finish_late(NULL);
}

/* The outer future cannot end until the nested run has returned. */
static void *a_nested_run_waits_for_its_own_futures_only(void *unused) {
    wsf_future gate = wsf_promise();
    wsf_future outer = wsf_fork(get_handle, &gate);
    expect(run_root(leave_a_tree, word(3)) == 3);
    expect(atomic_load(&finished) == 8);
    wsf_fulfill(gate, word(5));
    expect(wsf_touch(outer) == word(5));
    return unused;
}

static void *run_touch_handle(void *handle) {
    return word(run_root(touch_handle, handle));
}

static void *a_nested_run_suspends_only_its_caller(void *unused) {
    wsf_future before = wsf_promise();
    wsf_future after = wsf_promise();
    wsf_future early = wsf_fork(fulfill_handle, &before);
    wsf_future first = wsf_fork(run_touch_handle, &before);
    wsf_future second = wsf_fork(run_touch_handle, &after);
    wsf_future late = wsf_fork(fulfill_handle, &after);
    expect(wsf_touch(first) == &before && wsf_touch(second) == &after);
    wsf_touch(early);
    wsf_touch(late);
    return unused;
}

static void *nest_runs(void *depth) {
    return word(depth ? run_root(nest_runs, word((uintptr_t)depth - 1)) + 1 : 0);
}

static void *runs_nest_deeply(void *unused) {
    expect(nest_runs(word(200)) == word(200));
    return unused;
}

static void *a_run_without_a_root_is_refused(void *unused) {
    expect(wsf_run(NULL, NULL, NULL) == WSF_EINVAL);
    return unused;
}

static void *library_calls_work_on_a_tasks_stack(void *unused) {
    char text[32]; /* a variadic call with a double faults on a misaligned stack */
    snprintf(text, sizeof text, "%.2f %.1Lf", 1.25, 2.5L);
    expect(strcmp(text, "1.25 2.5") == 0);
    wsf_access(text, sizeof text);
    return unused;
}

static void *stacks_are_aligned(void *unused) {
    wsf_touch(wsf_fork(library_calls_work_on_a_tasks_stack, NULL));
    return library_calls_work_on_a_tasks_stack(unused);
}

static const wsf_fn scenarios[] = {every_bit_survives,
                                   a_future_outlives_its_task,
                                   many_tasks_get_one_value,
                                   a_released_promise_can_be_fulfilled,
                                   chains_end_in_any_order,
                                   a_nested_run_waits_for_its_own_futures_only,
                                   a_nested_run_suspends_only_its_caller,
                                   runs_nest_deeply,
                                   a_run_without_a_root_is_refused,
                                   stacks_are_aligned};

START_TEST(scenarios_hold_on_one_worker_and_on_several) {
    for (int workers = 1; workers <= 3; workers += 2) {
        wsf_runtime *runtime = new_runtime(policy_of(_i), workers);
        for (uintptr_t round = 1; round <= 3; round++) {
            atomic_store(&finished, 0);
            void *result = NULL;
            ck_assert_int_eq(wsf_runtime_run(runtime, scenarios[row_of(_i)], word(round), &result),
                             WSF_OK);
            ck_assert_ptr_eq(result, word(round));
        }
        ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
    }
}
END_TEST

START_TEST(a_run_waits_for_untouched_futures) {
    configure(policy_of(_i), 1 + 3 * row_of(_i));
    ck_assert_uint_eq(run_root(leave_a_tree, word(4)), 4);
    ck_assert_int_eq(atomic_load(&finished), 16);
    ck_assert_int_eq(wsf_run(leave_a_tree, word(1), NULL), WSF_OK);
    ck_assert_int_eq(atomic_load(&finished), 18);
}
END_TEST

static atomic_uint workers_seen;

static void note_worker(void) {
    expect(wsf_worker_count() == 5 && wsf_worker_id() >= 0 && wsf_worker_id() < 5);
    atomic_fetch_or(&workers_seen, 1U << wsf_worker_id());
}

static void *note_workers(void *unused) {
    expect(wsf_worker_id() == 0);
    on_every_worker(note_worker);
    return unused;
}

START_TEST(workers_are_numbered_inside_tasks_only) {
    configure(_i, 5);
    for (int round = 0; round < 5; round++) {
        ck_assert_int_eq(wsf_worker_id(), -1);
        ck_assert_int_eq(wsf_worker_count(), 0);
        wsf_access(&round, sizeof round);
        atomic_store(&workers_seen, 0);
        run_root(note_workers, NULL);
        ck_assert_uint_eq(atomic_load(&workers_seen), 0x1f);
    }
    ck_assert_int_eq(wsf_run(NULL, NULL, NULL), WSF_EINVAL);
}
END_TEST

START_TEST(errors_policies_and_the_version_have_names) {
    for (int error = -1; error <= WSF_EBUSY; error++) {
        ck_assert_uint_gt(strlen(wsf_strerror(error)), 0);
        for (int other = -1; other < error; other++) {
            ck_assert_str_ne(wsf_strerror(error), wsf_strerror(other));
        }
    }
    ck_assert_ptr_nonnull(wsf_strerror(1000000));
    ck_assert_str_eq(wsf_policy_name(WSF_FUTURE_FIRST), "future-first");
    ck_assert_str_eq(wsf_policy_name(WSF_PARENT_FIRST), "parent-first");
    ck_assert_ptr_null(wsf_policy_name(WSF_POLICY_DEFAULT));
    ck_assert_ptr_null(wsf_policy_name((wsf_policy)3));
    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", WSF_VERSION_MAJOR, WSF_VERSION_MINOR,
             WSF_VERSION_PATCH);
    ck_assert_str_eq(version, WSF_VERSION);
    ck_assert_str_eq(wsf_version(), WSF_VERSION);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("futures");
    TCase *tests = test_case(suite, "futures");
    add_table_test(tests, scenarios_hold_on_one_worker_and_on_several, COUNT(scenarios));
    add_table_test(tests, a_run_waits_for_untouched_futures, 2);
    add_policy_test(tests, workers_are_numbered_inside_tasks_only);
    tcase_add_test(tests, errors_policies_and_the_version_have_names);
    return suite;
}
