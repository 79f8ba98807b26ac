/* What is pushed can be stolen, idle workers sleep, and no wake-up is lost. Each test would hang,
 * and so reach a handshake's limit, if the steal that it needs did not happen. */
#include "tests/support/basics/random.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef struct {
    atomic_int arrivals;
    int future_worker, parent_worker;
    pid_t future_thread, parent_thread;
} sides;

static void *future_side(void *argument) {
    sides *both = argument;
    both->future_worker = wsf_worker_id();
    both->future_thread = gettid();
    meet(&both->arrivals, 2);
    return NULL;
}

static void *parent_side(void *argument) {
    sides *both = argument;
    expect(wsf_worker_id() == 0);
    volatile int on_the_stack = 42;
    wsf_future future = wsf_fork(future_side, both);
    both->parent_worker = wsf_worker_id();
    both->parent_thread = gettid();
    meet(&both->arrivals, 2);
    wsf_touch(future);
    return word((uintptr_t)on_the_stack);
}

START_TEST(future_first_moves_the_code_after_a_fork) {
    configure(WSF_FUTURE_FIRST, 2);
    sides both = {0};
    ck_assert_uint_eq(run_root(parent_side, &both), 42);
    ck_assert_int_eq(both.future_worker, 0);
    ck_assert_int_eq(both.future_thread, gettid());
    ck_assert_int_eq(both.parent_worker, 1);
    ck_assert_int_ne(both.parent_thread, gettid());
}
END_TEST

START_TEST(parent_first_moves_the_future) {
    configure(WSF_PARENT_FIRST, 2);
    sides both = {0};
    ck_assert_uint_eq(run_root(parent_side, &both), 42);
    ck_assert_int_eq(both.parent_worker, 0);
    ck_assert_int_eq(both.future_worker, 1);
}
END_TEST

enum { PUSHES = 300 };
static atomic_int thief_held, pushes_made, taken;
static int taken_order[PUSHES];

static void *record_taking(void *index) {
    taken_order[atomic_load(&taken)] = (int)(uintptr_t)index;
    atomic_fetch_add(&taken, 1);
    return NULL;
}

static void *hold_until_pushed(void *unused) {
    atomic_store(&thief_held, 1);
    await_count(&pushes_made, 1);
    return unused;
}

static void long_leaf(void) {
    atomic_store(&pushes_made, 1);
    await_count(&taken, PUSHES);
}

static void *push_continuations(void *index) {
    if ((uintptr_t)index == PUSHES) {
        long_leaf();
        return NULL;
    }
    wsf_release(wsf_fork(push_continuations, word((uintptr_t)index + 1)));
    return record_taking(index);
}

/* One worker fills its deque while the other is busy, and then stays out of wsf. */
static void *fill_deque(void *policy) {
    wsf_fork(hold_until_pushed, NULL);
    await_count(&thief_held, 1);
    if ((uintptr_t)policy == WSF_FUTURE_FIRST) {
        return push_continuations(word(0));
    }
    for (uintptr_t i = 0; i < PUSHES; i++) {
        wsf_fork(record_taking, word(i));
    }
    long_leaf();
    return NULL;
}

static void check_deque_is_drained(int policy) {
    configure(policy, 2);
    run_root(fill_deque, word((uintptr_t)policy));
    for (int i = 0; i < PUSHES; i++) {
        expect(taken_order[i] == i);
    }
}

START_TEST(a_thief_drains_a_long_leafs_deque_from_the_top) {
    check_deque_is_drained(_i);
}
END_TEST

START_TEST(stealing_needs_no_membarrier) {
    system_refuse(SYS_membarrier, EPERM);
    check_deque_is_drained(_i);
    check_random_programs(NULL, 0, platform_scaled(40, 8));
}
END_TEST

/* From no pause at all to one that outlasts any spinning, to catch a worker at every point on its
 * way to sleep. */
static void idle_spell(uint64_t *random) {
    uint32_t scale = random_below(random, 12);
    if (scale >= 9) {
        usleep(random_below(random, 100U << (2 * (scale - 9))));
        return;
    }
    for (uint32_t turns = random_below(random, 1000U << scale); turns > 0; turns--) {
        __asm__ __volatile__("");
    }
}

static void *fork_after_idling(void *unused) {
    uint64_t random = 1;
    for (size_t round = 0; round < platform_scaled(150, 20); round++) {
        idle_spell(&random);
        on_every_worker(NULL);
    }
    return unused;
}

START_TEST(forks_wake_every_worker) {
    configure(policy_of(_i), 2 + 3 * row_of(_i));
    run_root(fork_after_idling, NULL);
}
END_TEST

START_TEST(runs_wake_every_worker) {
    configure(_i, 3);
    uint64_t random = 2;
    for (size_t round = 0; round < platform_scaled(150, 20); round++) {
        idle_spell(&random);
        run_root(meet_every_worker, NULL);
    }
}
END_TEST

typedef struct {
    wsf_future promise;
    atomic_int started, resumed;
} relay;

static void *wait_then_meet(void *argument) {
    relay *r = argument;
    atomic_fetch_add(&r->started, 1);
    wsf_get(r->promise);
    meet(&r->resumed, 3);
    return NULL;
}

static void *fulfill_after_idling(void *unused) {
    uint64_t random = 3;
    for (size_t round = 0; round < platform_scaled(150, 20); round++) {
        relay r = {.promise = wsf_promise()};
        wsf_future first = wsf_fork(wait_then_meet, &r);
        wsf_future second = wsf_fork(wait_then_meet, &r);
        await_count(&r.started, 2);
        idle_spell(&random);
        wsf_fulfill(r.promise, NULL);
        meet(&r.resumed, 3);
        wsf_touch(first);
        wsf_touch(second);
        wsf_touch(r.promise);
    }
    return unused;
}

START_TEST(fulfill_wakes_a_worker_for_each_waiter) {
    configure(_i, 3);
    run_root(fulfill_after_idling, NULL);
}
END_TEST

/* The share of a core that the process uses while this thread sleeps. The first spell may include
 * the workers' last spinning, so the best of a few counts. */
static double idle_share(void) {
    enum { SPELL_MICROSECONDS = 100000 };
    double share = 1;
    for (int spell = 0; spell < 5 && share >= 0.02; spell++) {
        double before = system_cpu_seconds();
        usleep(SPELL_MICROSECONDS);
        share = (system_cpu_seconds() - before) / (SPELL_MICROSECONDS * 1e-6);
    }
    return share;
}

static void *sleeper(void *share) {
    *(double *)share = idle_share();
    on_every_worker(NULL);
    return NULL;
}

static void *wait_for_sleeper(void *share) {
    on_every_worker(NULL);
    return wsf_touch(wsf_fork(sleeper, share));
}

START_TEST(idle_workers_use_no_cpu) {
    configure(_i, 8);
    double share = 1;
    run_root(wait_for_sleeper, &share);
    ck_assert_double_lt(share, 0.02);
    ck_assert_double_lt(idle_share(), 0.02);
    ck_assert_uint_ge(stats_of(NULL).sleeps, 7);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("stealing");
    TCase *tests = test_case(suite, "stealing");
    tcase_add_test(tests, future_first_moves_the_code_after_a_fork);
    tcase_add_test(tests, parent_first_moves_the_future);
    add_policy_test(tests, a_thief_drains_a_long_leafs_deque_from_the_top);
    if (system_can_filter("stealing_needs_no_membarrier")) {
        add_policy_test(tests, stealing_needs_no_membarrier);
    }
    add_table_test(tests, forks_wake_every_worker, 2);
    add_policy_test(tests, runs_wake_every_worker);
    add_policy_test(tests, fulfill_wakes_a_worker_for_each_waiter);
    add_policy_test(tests, idle_workers_use_no_cpu);
    return suite;
}
