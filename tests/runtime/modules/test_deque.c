/* The deque by itself: order, growth, the window, and real thieves. */
#include "runtime/worker/deque.h"
#include "tests/support/basics/random.h"
#include "tests/support/platform.h"
#include "tests/support/suite.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

static wsf_deque deque;

static void open_deque(wsf_deque_mode mode) {
    ck_assert(wsf_deque_init(&deque, 2, mode));
}

static void close_deque(void) {
    wsf_deque_destroy(&deque);
}

/* wsf_push_, with no runtime behind it. */
static void push(wsf_entry entry) {
    int64_t bottom = atomic_load_explicit(&deque.hot.bottom, memory_order_relaxed);
    atomic_store_explicit(&deque.hot.cells[bottom & deque.hot.mask], entry, memory_order_relaxed);
    atomic_store_explicit(&deque.hot.bottom, bottom + 1, memory_order_release);
    atomic_signal_fence(memory_order_seq_cst);
    if (bottom >= atomic_load_explicit(&deque.hot.push_limit, memory_order_relaxed) &&
        !wsf_deque_attend(&deque)) {
        abort();
    }
}

static wsf_entry steal(void) {
    wsf_entry entry = 0;
    return wsf_deque_steal(&deque, &entry) == WSF_STEAL_TAKEN ? entry : 0;
}

START_TEST(the_owner_pops_the_newest_through_growth) {
    open_deque((wsf_deque_mode)_i);
    for (wsf_entry entry = 1; entry <= 1000; entry++) {
        push(entry);
    }
    ck_assert(!wsf_deque_pop_entry(&deque, 999));
    for (wsf_entry entry = 1000; entry >= 1; entry--) {
        ck_assert_uint_eq(wsf_deque_pop(&deque), entry);
    }
    ck_assert_uint_eq(wsf_deque_pop(&deque), 0);
    ck_assert(!wsf_deque_pop_entry(&deque, 1));
    ck_assert_int_eq(wsf_deque_net_pushes(&deque), 0);
}
END_TEST

START_TEST(a_thief_takes_the_oldest) {
    open_deque(WSF_DEQUE_FENCED);
    for (wsf_entry entry = 1; entry <= 100; entry++) {
        push(entry);
    }
    for (wsf_entry entry = 1; entry <= 100; entry++) {
        ck_assert_uint_eq(steal(), entry);
    }
    ck_assert(!wsf_deque_pop_entry(&deque, 100));
    ck_assert(wsf_deque_is_empty(&deque));
    ck_assert_int_eq(wsf_deque_net_pushes(&deque), 100);
}
END_TEST

/* Returns the oldest entry that is still hidden. */
static wsf_entry use_up_the_window(void) {
    open_deque(WSF_DEQUE_WINDOWED);
    for (wsf_entry entry = 1; entry <= 100; entry++) {
        push(entry);
    }
    wsf_entry next = 1;
    while (steal() == next) {
        next++;
    }
    wsf_entry unused = 0;
    ck_assert_uint_gt(next, 1);
    ck_assert_int_eq(wsf_deque_steal(&deque, &unused), WSF_STEAL_HIDDEN);
    return next;
}

START_TEST(the_owner_answers_at_its_next_push_or_pop) {
    wsf_entry next = use_up_the_window();
    if (_i == 0) {
        push(101);
    } else {
        ck_assert_uint_eq(wsf_deque_pop(&deque), 100);
    }
    ck_assert_uint_eq(steal(), next);
}
END_TEST

/* Outside the window, a pop and a push would leave no trace. */
START_TEST(a_watcher_can_tell_whether_an_entry_has_lasted) {
    open_deque(WSF_DEQUE_WINDOWED);
    for (wsf_entry entry = 1; entry <= 100; entry++) {
        push(entry);
        wsf_deque_pop(&deque);
    }
    push(101);
    int64_t oldest = -1;
    ck_assert_int_eq(wsf_deque_watch(&deque, &oldest), 1);
    push(102);
    ck_assert_uint_eq(wsf_deque_pop(&deque), 102);
    ck_assert_int_eq(wsf_deque_oldest(&deque), oldest);
    ck_assert_uint_eq(wsf_deque_pop(&deque), 101);
    push(101);
    ck_assert_int_gt(wsf_deque_oldest(&deque), oldest);
    ck_assert_int_eq(wsf_deque_losses(&deque), 0);
    ck_assert_uint_eq(steal(), 101);
    ck_assert_int_eq(wsf_deque_losses(&deque), 1);
}
END_TEST

START_TEST(a_thief_forces_the_window_open) {
    wsf_entry next = use_up_the_window();
    ck_assert(wsf_deque_force(&deque));
    for (; next <= 100; next++) {
        ck_assert_uint_eq(steal(), next);
    }
    ck_assert(!wsf_deque_pop_entry(&deque, 100));
}
END_TEST

START_TEST(a_forced_deque_is_fenced_until_its_pushes_come_quickly) {
    deque.adapts = true;
    use_up_the_window();
    ck_assert(wsf_deque_force(&deque));
    push(101);
    ck_assert(deque.mode == WSF_DEQUE_FENCED && !wsf_deque_warn(&deque, 0));
    while (deque.mode == WSF_DEQUE_FENCED && !platform_under(UNDER_ANY_TOOL)) {
        push(102);
        wsf_deque_pop(&deque);
    }
    wsf_deque_fence_all(&deque);
    ck_assert(deque.mode == WSF_DEQUE_FENCED && deque.hot.push_limit < 0);
}
END_TEST

START_TEST(shrinking_keeps_the_entries) {
    open_deque(WSF_DEQUE_FENCED);
    for (int round = 0; round < 2; round++) {
        for (wsf_entry entry = 1; entry <= 5000; entry++) {
            push(entry);
        }
        wsf_deque_shrink(&deque, 64);
        ck_assert_int_ge(deque.hot.mask, 5000);
        for (wsf_entry entry = 1; entry <= 4980; entry++) {
            ck_assert_uint_eq(steal(), entry);
        }
        wsf_deque_shrink(&deque, 64);
        ck_assert_int_eq(deque.hot.mask, 63);
        for (wsf_entry entry = 5000; entry > 4980; entry--) {
            ck_assert_uint_eq(wsf_deque_pop(&deque), entry);
        }
    }
}
END_TEST

static _Atomic unsigned char *times_taken;
static atomic_size_t stolen;
static atomic_bool finished;

static void take(wsf_entry entry) {
    if (entry) {
        atomic_fetch_add_explicit(&times_taken[entry], 1, memory_order_relaxed);
    }
}

static void *thieve(void *unused) {
    while (!atomic_load(&finished)) {
        wsf_entry entry = 0;
        wsf_steal_result result = wsf_deque_steal(&deque, &entry);
        if (result == WSF_STEAL_TAKEN) {
            take(entry);
            stolen++;
        } else if (result != WSF_STEAL_HIDDEN || !wsf_deque_force(&deque)) {
            sched_yield();
        }
    }
    return unused;
}

START_TEST(each_entry_is_taken_once_among_real_thieves) {
    size_t entries = platform_scaled(1000000, 20000);
    times_taken = calloc(entries + 1, 1);
    open_deque((wsf_deque_mode)_i);
    pthread_t thieves[3];
    for (size_t i = 0; i < 3; i++) {
        ck_assert_int_eq(pthread_create(&thieves[i], NULL, thieve, NULL), 0);
    }
    push(1);
    while (stolen == 0) {
        sched_yield();
    }
    uint64_t seed = 7;
    for (wsf_entry next = 2; next <= entries;) {
        for (size_t burst = random_below(&seed, 12); burst > 0 && next <= entries; burst--) {
            push(next++);
        }
        for (size_t burst = random_below(&seed, 13); burst > 0; burst--) {
            take(wsf_deque_pop(&deque));
        }
        wsf_deque_shrink(&deque, 4);
    }
    while (!wsf_deque_is_empty(&deque)) {
        take(wsf_deque_pop(&deque));
    }
    finished = true;
    for (size_t i = 0; i < 3; i++) {
        pthread_join(thieves[i], NULL);
    }
    size_t right = 0;
    while (right < entries && times_taken[right + 1] == 1) {
        right++;
    }
    ck_assert_uint_eq(right, entries);
    free((void *)times_taken);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("deque");
    TCase *tests = test_case(suite, "deque");
    tcase_add_checked_fixture(tests, wsf_fence_everyone_enable, close_deque);
    tcase_add_loop_test(tests, the_owner_pops_the_newest_through_growth, WSF_DEQUE_PRIVATE,
                        WSF_DEQUE_FENCED + 1);
    tcase_add_test(tests, a_thief_takes_the_oldest);
    tcase_add_test(tests, shrinking_keeps_the_entries);
    wsf_fence_everyone_enable();
    bool windowed = wsf_fence_everyone_works();
    if (windowed) {
        tcase_add_loop_test(tests, the_owner_answers_at_its_next_push_or_pop, 0, 2);
        tcase_add_test(tests, a_watcher_can_tell_whether_an_entry_has_lasted);
        tcase_add_test(tests, a_thief_forces_the_window_open);
        tcase_add_test(tests, a_forced_deque_is_fenced_until_its_pushes_come_quickly);
    } else {
        test_skip("the deque's window", "this kernel refuses membarrier");
    }
    tcase_add_loop_test(tests, each_entry_is_taken_once_among_real_thieves,
                        windowed ? WSF_DEQUE_WINDOWED : WSF_DEQUE_FENCED, WSF_DEQUE_FENCED + 1);
    return suite;
}
