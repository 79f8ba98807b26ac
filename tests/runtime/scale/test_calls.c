/* Locks, system calls and searches do not grow with the workers. The library is linked statically,
 * so its calls come through the two counting functions here. */
#include "runtime/futures/slot_pool.h"
#include "runtime/worker/wake.h"
#include "tests/support/crowd.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <dlfcn.h>
#include <linux/futex.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { WORKERS = 128, MOST_SEARCHERS = 2 + WORKERS / 8 };

static _Thread_local long own_locks;
static atomic_long locks, membarriers, wakes, calls_under_locks;
static _Thread_local long own_locks;

/* A sanitizer has functions of these names itself. */
#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif
#if !__has_feature(address_sanitizer) && !__has_feature(thread_sanitizer) &&                       \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

static _Thread_local int locks_held;

static void *next_function(void *_Atomic *known, const char *name) {
    if (!*known) {
        *known = dlsym(RTLD_NEXT, name);
    }
    return *known;
}

#define NEXT(name)                                                                                 \
    __extension__({                                                                                \
        static void *_Atomic known;                                                                \
        (__typeof__(&(name)))next_function(&known, #name);                                         \
    })

int pthread_mutex_lock(pthread_mutex_t *mutex) {
    locks++;
    own_locks++;
    locks_held++;
    return NEXT(pthread_mutex_lock)(mutex);
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
    locks_held--;
    return NEXT(pthread_mutex_unlock)(mutex);
}

int madvise(void *addr, size_t len, int advice) {
    calls_under_locks += locks_held > 0;
    return NEXT(madvise)(addr, len, advice);
}

int munmap(void *addr, size_t len) {
    calls_under_locks += locks_held > 0;
    return NEXT(munmap)(addr, len);
}

long syscall(long sysno, ...) {
    long words[6];
    va_list arguments;
    va_start(arguments, sysno);
    for (size_t i = 0; i < COUNT(words); i++) {
        words[i] = va_arg(arguments, long);
    }
    va_end(arguments);
    calls_under_locks += locks_held > 0;
    membarriers += sysno == SYS_membarrier;
    wakes += sysno == SYS_futex && (int)words[1] == FUTEX_WAKE_PRIVATE;
    return NEXT(syscall)(sysno, words[0], words[1], words[2], words[3], words[4], words[5]);
}
#endif

static void do_nothing(void) {}

static void await_sleepers(int count) {
    const wsf_runtime *runtime = wsf_worker_here()->runtime;
    for (int asleep = 0; asleep < count; usleep(200)) {
        asleep = 0;
        for (int id = 0; id < wsf_worker_count(); id++) {
            asleep += runtime->workers[id]->sleep_state == WSF_ASLEEP;
        }
    }
}

/* ---- Nested runs ---- */

static void *nested_fibonacci(void *n);

static void *fork_both(void *n) {
    wsf_release(wsf_fork(nested_fibonacci, word((uintptr_t)n - 1)));
    return nested_fibonacci(word((uintptr_t)n - 2));
}

static void *nested_fibonacci(void *n) {
    return (uintptr_t)n < 2 ? NULL : word(run_root(fork_both, n));
}

static void nest_without_a_lock(void) {
    nested_fibonacci(word(12));
    long before = own_locks;
    nested_fibonacci(word(12));
    expect(own_locks == before);
}

static void *nest_in_turn(void *unused) {
    crowd_take_turns(nest_without_a_lock);
    return unused;
}

START_TEST(a_nested_run_takes_no_shared_lock) {
    configure(_i, WORKERS);
    run_root(nest_in_turn, NULL);
    /* With thieves about, stacks change hands and workers sleep, which takes a few. */
    long before = locks;
    wsf_stats earlier = stats_of(NULL);
    run_root(nested_fibonacci, word(24));
    wsf_stats later = stats_of(NULL);
    ck_assert_int_gt(locks, before);
    ck_assert_int_lt(locks - before, (long)((later.runs - earlier.runs) / 100 +
                                            20 * (later.steals - earlier.steals + WORKERS)));
}
END_TEST

/* ---- membarrier ---- */

enum { PHASES = 4 };

static void spin_50_microseconds(size_t begin, size_t end, void *context) {
    (void)begin, (void)end, (void)context;
    for (int64_t start = wsf_now(); wsf_now() - start < 50 * WSF_MICROSECOND;) {
    }
}

static void *loop_in_phases(void *unused) {
    for (int phase = 0; phase < PHASES; phase++) {
        crowd_take_turns(do_nothing);
        expect(wsf_for(0, 256, 1, spin_50_microseconds, NULL) == WSF_OK);
        await_sleepers(WORKERS - 1);
    }
    return unused;
}

START_TEST(a_phase_interrupts_every_core_a_few_times_at_most) {
    configure(_i, WORKERS);
    config_of(NULL);
    long before = membarriers;
    ck_assert_int_gt(before, 0);
    run_root(loop_in_phases, NULL);
    ck_assert_int_le(membarriers - before, 10L * PHASES);
}
END_TEST

/* Each is woken alone, so each is the last searcher when it gives up. */
static void *let_workers_sleep_one_by_one(void *unused) {
    wsf_worker *own = wsf_worker_here();
    await_sleepers(WORKERS - 1);
    own->deque.mode = WSF_DEQUE_WINDOWED;
    own->deque.hot.push_limit = INT64_MAX;
    long before = membarriers;
    for (int id = 1; id < 20; id++) {
        wsf_wake(own->runtime->workers[id]);
        await_sleepers(WORKERS - 1);
    }
    expect(membarriers - before == wsf_fence_everyone_works() && own->deque.hot.push_limit < 0);
    return unused;
}

START_TEST(an_owner_in_a_long_leaf_is_fenced_once) {
    configure(WSF_PARENT_FIRST, WORKERS);
    run_root(let_workers_sleep_one_by_one, NULL);
}
END_TEST

/* ---- Searchers ---- */

static void *push_beside_a_searcher(void *unused) {
    wsf_runtime *runtime = wsf_worker_here()->runtime;
    await_sleepers(WORKERS - 1);
    long before = wakes;
    runtime->searchers++;
    expect(fibonacci(word(15)) == word(610));
    expect(wakes == before);
    runtime->searchers--;
    wsf_deque_trip_push(&wsf_worker_here()->deque); /* as the last searcher does */
    wsf_touch(wsf_fork(identity, NULL));
    return unused;
}

START_TEST(a_push_wakes_a_worker_only_if_none_searches) {
    configure(_i, WORKERS);
    run_root(push_beside_a_searcher, NULL);
    ck_assert_int_gt(wakes, 0);
}
END_TEST

static void *count_searchers(void *unused) {
    wsf_runtime *runtime = wsf_worker_here()->runtime;
    await_sleepers(WORKERS - 1);
    int admitted = 0;
    for (int id = 1; id < WORKERS; id++) {
        admitted += wsf_search_begin(&(wsf_worker){.runtime = runtime});
    }
    expect(admitted == MOST_SEARCHERS);
    /* Every real worker is now turned away, and must still come back when it is needed. */
    wsf_wake_some(runtime, WORKERS);
    await_sleepers(WORKERS - 1);
    runtime->searchers -= admitted;
    wsf_deque_trip_push(&wsf_worker_here()->deque);
    crowd_take_turns(do_nothing);
    return unused;
}

START_TEST(only_a_few_workers_may_search) {
    configure(_i, WORKERS);
    run_root(count_searchers, NULL);
}
END_TEST

/* ---- The end of a run ---- */

static void *slot_pages[WORKERS];

static void note_own_slots(void) {
    wsf_future future = wsf_fork(fibonacci, word(8));
    slot_pages[wsf_worker_id()] = (void *)((uintptr_t)future.slot_ & -wsf_page_size());
    wsf_touch(future);
}

static void protect_slots(int access) {
    for (int id = 0; id < WORKERS; id++) {
        expect(!slot_pages[id] || mprotect(slot_pages[id], wsf_page_size(), access) == 0);
    }
}

/* Worker 0 forked the crowd, whose handles may have ended elsewhere. */
static void *hide_the_others_slots(void *unused) {
    crowd_take_turns(note_own_slots);
    await_sleepers(WORKERS - 1);
    slot_pages[0] = slot_pages[wsf_worker_id()] = NULL;
    protect_slots(PROT_NONE);
    return unused;
}

START_TEST(the_end_of_a_run_reads_no_other_workers_slots) {
    configure(WSF_PARENT_FIRST, WORKERS);
    run_root(hide_the_others_slots, NULL);
    protect_slots(PROT_READ | PROT_WRITE);
    ck_assert_uint_eq(stats_of(NULL).forks, WORKERS - 1 + WORKERS * 34);
}
END_TEST

/* ---- Locks ---- */

static void *burst(void *unused) {
    crowd_descend(1000, NULL);
    for (int i = 0; i < 100000; i++) {
        wsf_promise();
    }
    return unused;
}

static void *call_beside_others(void *unused) {
    for (int i = 0; i < 3; i++) {
        run_root(burst, NULL);
    }
    return unused;
}

START_TEST(no_system_call_is_made_under_a_lock) {
    configure(_i, 8);
    config_of(NULL); /* but for the one under which runtimes start */
    calls_under_locks = 0;
    pthread_t other;
    ck_assert_int_eq(pthread_create(&other, NULL, call_beside_others, NULL), 0);
    call_beside_others(NULL);
    ck_assert_int_eq(pthread_join(other, NULL), 0);
    ck_assert(system_threads_fall_to(8)); /* the scavenger has done its work */
    ck_assert_int_eq(calls_under_locks, 0);
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("calls");
    if (!runs_unless(UNDER_ANY_TOOL, "counts of calls", "makes calls of its own")) {
        return suite;
    }
    TCase *tests = test_case(suite, "calls");
    add_policy_test(tests, a_nested_run_takes_no_shared_lock);
    add_policy_test(tests, a_phase_interrupts_every_core_a_few_times_at_most);
    tcase_add_test(tests, an_owner_in_a_long_leaf_is_fenced_once);
    add_policy_test(tests, a_push_wakes_a_worker_only_if_none_searches);
    add_policy_test(tests, only_a_few_workers_may_search);
    if (wsf_page_size() <= 2 * (size_t)WSF_SLAB_BYTES) {
        tcase_add_test(tests, the_end_of_a_run_reads_no_other_workers_slots);
    } else {
        test_skip("the end of a run", "a page holds the slots of several workers");
    }
    add_policy_test(tests, no_system_call_is_made_under_a_lock);
    return suite;
}
