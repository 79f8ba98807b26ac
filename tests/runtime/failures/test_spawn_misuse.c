/* The misuse of groups and scoped tasks that is named even when the run is not recorded. */
#include "tests/support/tasks.h"

WSF_TASK(int, echo, int, n) {
    return n;
}

static void null_group(void) {
    wsf_spawn(NULL, identity, NULL);
}

static void null_group_at_sync(void) {
    wsf_sync(NULL);
}

static void null_function(void) {
    wsf_group group = WSF_GROUP_INIT;
    wsf_spawn(&group, NULL, NULL);
}

static void sync_twice(void) {
    WSF_SPAWN(echo, child, 1);
    WSF_SYNC(echo, child);
    WSF_SYNC(echo, child);
}

static void sync_without_spawn(void) {
    static WSF_CHILD(echo) child;
    WSF_SYNC(echo, child);
}

/* Its future waits, so it is still in the group under either policy. */
static wsf_group waiting_group(wsf_future *promise) {
    wsf_group group = WSF_GROUP_INIT;
    *promise = wsf_promise();
    wsf_spawn(&group, touch_handle, promise);
    wsf_fulfill(*promise, NULL);
    return group;
}

static void sync_a_copy(void) {
    wsf_future promise;
    wsf_group group = waiting_group(&promise);
    wsf_group copy = group;
    wsf_sync(&group);
    wsf_sync(&copy);
}

static void *sync_group(void *group) {
    wsf_sync(group);
    return NULL;
}

static void sync_in_another_run(void) {
    wsf_future promise;
    wsf_group group = waiting_group(&promise);
    run_root(sync_group, &group);
}

static const struct {
    void (*commit)(void);
    const char *cause;
} mistakes[] = {{null_group, "null group"},
                {null_group_at_sync, "null group"},
                {null_function, "null function"},
                {sync_twice, "has been synced"},
                {sync_without_spawn, "never spawned"},
                {sync_a_copy, "it was copied"},
                {sync_in_another_run, "another task"}};

static void (*mistake)(void);

static void *commit_warm(void *unused) {
    fibonacci(word(5)); /* so that slots and stacks are at hand, and the inline paths are taken */
    mistake();
    return unused;
}

static void commit_in_a_task(void) {
    run_root(commit_warm, NULL);
}

START_TEST(mistakes_are_named) {
    configure(policy_of(_i), 1);
    mistake = mistakes[row_of(_i)].commit;
    assert_fatal(in_child(commit_in_a_task), mistakes[row_of(_i)].cause);
}
END_TEST

START_TEST(spawns_outside_a_task_are_named) {
    assert_fatal(in_child(sync_twice), "outside a task");
    assert_fatal(in_child(sync_without_spawn), "outside a task");
    assert_fatal(in_child(null_function), "outside a task");
}
END_TEST

static void *spawn_into(void *group) {
    wsf_spawn(group, identity, NULL);
    return NULL;
}

static void let_a_child_spawn(void) {
    wsf_group group = WSF_GROUP_INIT;
    wsf_spawn(&group, spawn_into, &group);
    wsf_sync(&group);
}

START_TEST(parent_first_names_a_spawn_during_the_sync) {
    configure(WSF_PARENT_FIRST, 1);
    mistake = let_a_child_spawn;
    assert_fatal(in_child(commit_in_a_task), "another task");
}
END_TEST

static __attribute__((noinline)) void leave_a_child(void) {
    WSF_CHILD(echo) child;
    WSF_SPAWN_INTO(echo, child, 1);
}

static void leave_a_child_above_another(void) {
    WSF_SPAWN(echo, older, 1);
    leave_a_child();
    WSF_SYNC(echo, older);
}

/* Under future-first, such a child has ended by then, and does no harm. */
START_TEST(parent_first_names_a_child_whose_frame_is_gone) {
    configure(WSF_PARENT_FIRST, 1);
    mistake = _i ? leave_a_child : leave_a_child_above_another;
    assert_fatal(in_child(commit_in_a_task), "without syncing");
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("spawn misuse");
    TCase *tests = test_case(suite, "spawn misuse");
    add_table_test(tests, mistakes_are_named, COUNT(mistakes));
    tcase_add_test(tests, spawns_outside_a_task_are_named);
    tcase_add_test(tests, parent_first_names_a_spawn_during_the_sync);
    if (runs_unless(UNDER_ASAN | UNDER_TSAN, "a child whose frame is gone",
                    "has every child made an ordinary future")) {
        tcase_add_loop_test(tests, parent_first_names_a_child_whose_frame_is_gone, 0, 2);
    }
    return suite;
}
