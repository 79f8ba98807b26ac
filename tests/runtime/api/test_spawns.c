/* Groups and scoped tasks: their values and order, and how they mix with futures and promises. */
#include "tests/support/tasks.h"

#include <fenv.h>

static const int crowds[] = {1, 2, 8};

static void configure_row(int index) {
    configure(policy_of(index), crowds[row_of(index)]);
}

WSF_TASK(long, fib, int, n) {
    if (n < 2) {
        return n;
    }
    WSF_SPAWN(fib, left, n - 1);
    long right = fib(n - 2);
    return WSF_SYNC(fib, left) + right;
}

typedef struct {
    int n;
    long value;
} fib_job;

static void *group_fib(void *argument) {
    fib_job *job = argument;
    fib_job parts[2] = {{job->n - 1, 0}, {job->n - 2, 0}};
    wsf_group group = WSF_GROUP_INIT;
    for (int i = 0; job->n > 1 && i < 2; i++) {
        wsf_spawn(&group, group_fib, &parts[i]);
    }
    wsf_sync(&group);
    job->value = job->n > 1 ? parts[0].value + parts[1].value : job->n;
    return NULL;
}

START_TEST(each_spawn_runs_once_and_counts_as_a_fork) {
    configure_row(_i);
    for (uint64_t run = 1; run <= 5; run++) {
        long value = 0;
        ck_assert_int_eq(fib_run(&value, 18), WSF_OK);
        ck_assert_int_eq(value, 2584);
        fib_job job = {18, 0};
        run_root(group_fib, &job);
        ck_assert_int_eq(job.value, 2584);
        ck_assert_uint_eq(stats_of(NULL).forks, run * 3 * 4180);
    }
}
END_TEST

static void *increment(void *counter) {
    ++*(int *)counter;
    return NULL;
}

enum { WIDE = 1000 }; /* more than a deque begins with */

static void *reuse_a_wide_group(void *unused) {
    static int counters[WIDE];
    wsf_group group = WSF_GROUP_INIT;
    for (int round = 1; round <= 4; round++) {
        for (int i = 0; i < WIDE; i++) {
            (round % 2 ? (wsf_spawn)(&group, increment, &counters[i])
                       : wsf_spawn(&group, increment, &counters[i]));
        }
        (round < 3 ? (wsf_sync)(&group) : wsf_sync(&group));
        for (int i = 0; i < WIDE; i++) {
            expect(counters[i] == round);
        }
    }
    return unused;
}

START_TEST(a_group_holds_any_number_and_is_reusable) {
    configure_row(_i);
    run_root(reuse_a_wide_group, NULL);
}
END_TEST

typedef struct {
    _Alignas(128) char text[300];
} aligned_text;

WSF_TASK(aligned_text, append, aligned_text, given, char, letter) {
    given.text[strlen(given.text)] = letter;
    return given;
}

static atomic_int finished;

WSF_TASK(void, finish) {
    atomic_fetch_add(&finished, 1);
}

static void leave_early(void) {
    for (int i = 0; i < 100; i++) {
        WSF_SPAWN(finish, first);
        WSF_SPAWN(finish, second);
        if (i % 2) {
            continue;
        }
        WSF_SYNC(finish, second);
    }
}

static void *use_every_form(void *unused) {
    aligned_text text = {"a"};
    WSF_SPAWN(append, copied, text, 'b');
    text.text[0] = 'x';
    expect(strcmp(WSF_SYNC(append, copied).text, "ab") == 0);

    static const long known[] = {0, 1, 1, 2, 3, 5};
    static WSF_CHILD(fib) children[WIDE];
    for (int i = 0; i < WIDE; i++) {
        WSF_SPAWN_INTO(fib, children[i], i % 6);
    }
    for (int i = 0; i < WIDE; i++) { /* oldest first */
        expect(WSF_SYNC(fib, children[i]) == known[i % 6]);
    }

    leave_early();
    expect(atomic_load(&finished) == 200);
    return unused;
}

START_TEST(children_copy_any_argument_and_are_joined_in_any_way) {
    configure_row(_i);
    run_root(use_every_form, NULL);
}
END_TEST

WSF_TASK(uintptr_t, relay, wsf_future, from, wsf_future, to) {
    uintptr_t value = (uintptr_t)wsf_touch(from) + 1;
    wsf_fulfill(to, word(value));
    return value;
}

/* Each child waits for a later one, so all of them are suspended at once under either policy. */
static void *suspend_children(void *unused) {
    enum { LINKS = 20 };
    wsf_future promises[LINKS + 1];
    WSF_CHILD(relay) children[LINKS];
    wsf_group group = WSF_GROUP_INIT;
    for (int i = 0; i <= LINKS; i++) {
        promises[i] = wsf_promise();
    }
    wsf_spawn(&group, fulfill_handle, &promises[LINKS]);
    wsf_spawn(&group, touch_handle, &promises[0]);
    for (int i = 0; i < LINKS; i++) {
        WSF_SPAWN_INTO(relay, children[i], promises[i + 1], promises[i]);
    }
    wsf_future above = wsf_fork(fibonacci, word(8));
    for (int i = LINKS; i-- > 0;) {
        expect(WSF_SYNC(relay, children[i]) == (uintptr_t)&promises[LINKS] + LINKS - (size_t)i);
    }
    wsf_sync(&group);
    expect(wsf_touch(above) == word(21));
    return unused;
}

START_TEST(spawned_tasks_may_suspend) {
    configure_row(_i);
    for (int run = 0; run < 10; run++) {
        run_root(suspend_children, NULL);
    }
    ck_assert_uint_gt(stats_of(NULL).suspensions, 0);
}
END_TEST

WSF_TASK(int, meet_parent, atomic_int *, arrivals) {
    meet(arrivals, 2);
    return wsf_worker_id();
}

static void *have_one_side_stolen(void *unused) {
    for (int round = 0; round < 20; round++) {
        int mode = round % 2 ? FE_UPWARD : FE_TONEAREST;
        atomic_int arrivals = 0;
        fesetround(mode);
        WSF_SPAWN(meet_parent, other, &arrivals);
        int own = meet_parent(&arrivals);
        expect(own == (wsf_worker_id)());
        expect(WSF_SYNC(meet_parent, other) != own);
        expect(fegetround() == mode);
    }
    fesetround(FE_TONEAREST);
    return unused;
}

START_TEST(a_spawn_can_be_stolen_and_its_sync_restores_the_rounding_mode) {
    configure(_i, 2);
    run_root(have_one_side_stolen, NULL);
    ck_assert_uint_ge(stats_of(NULL).steals, 20);
}
END_TEST

WSF_TASK(int, descend, int, depth) {
    volatile char frame[4096];
    frame[0] = frame[sizeof frame - 1] = 1;
    if (depth == 0) {
        return 0;
    }
    WSF_SPAWN(descend, next, depth - 1);
    return WSF_SYNC(descend, next) + frame[0];
}

START_TEST(a_child_gets_its_promised_stack) {
    configure(_i, 1);
    int depth = (int)platform_scaled(4000, 300); /* 16M, which no one stack has */
    int reached = 0;
    ck_assert_int_eq(descend_run(&reached, depth), WSF_OK);
    ck_assert_int_eq(reached, depth);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("spawns");
    TCase *tests = test_case(suite, "spawns");
    add_table_test(tests, each_spawn_runs_once_and_counts_as_a_fork, COUNT(crowds));
    add_table_test(tests, a_group_holds_any_number_and_is_reusable, COUNT(crowds));
    add_table_test(tests, children_copy_any_argument_and_are_joined_in_any_way, COUNT(crowds));
    add_table_test(tests, spawned_tasks_may_suspend, COUNT(crowds));
    add_policy_test(tests, a_spawn_can_be_stolen_and_its_sync_restores_the_rounding_mode);
    add_policy_test(tests, a_child_gets_its_promised_stack);
    return suite;
}
