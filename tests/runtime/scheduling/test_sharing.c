/* wsf_loop, and how it shares a loop out among the workers. */
#include "tests/support/programs/loops.h"
#include "tests/support/tasks.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* More than report as one group, and no power of two. */
enum { CROWD = 11 };

static int loops_to_run(void) {
    return platform_under(UNDER_ANY_TOOL) ? 25 : 300;
}

static void *run_random_loops(void *seed) {
    expect(random_loops_hold((uintptr_t)seed, loops_to_run()));
    return NULL;
}

static const int crowds[] = {2, 3, CROWD, 40};

START_TEST(every_index_runs_once) {
    configure(policy_of(_i), crowds[row_of(_i)]);
    run_random_loops(word(1));
    run_root(run_random_loops, word(2));
}
END_TEST

START_TEST(several_threads_run_loops_at_once) {
    configure(_i, 3);
    pthread_t other;
    ck_assert_int_eq(pthread_create(&other, NULL, run_random_loops, word(3)), 0);
    run_random_loops(word(4));
    ck_assert_int_eq(pthread_join(other, NULL), 0);
}
END_TEST

typedef struct {
    atomic_size_t indices, pieces;
    _Atomic uint64_t cuts;
} tally;

static void count_piece(size_t begin, size_t end, void *context) {
    tally *seen = context;
    expect(begin < end);
    atomic_fetch_add(&seen->indices, end - begin);
    atomic_fetch_add(&seen->pieces, 1);
    atomic_fetch_add(&seen->cuts, (begin + 1) * (begin + 3));
}

START_TEST(the_widest_range_and_bad_arguments) {
    configure(_i, 3);
    tally seen = {0};
    ck_assert_int_eq(wsf_loop(0, 1, NULL, NULL), WSF_EINVAL);
    ck_assert_int_eq(wsf_loop(9, 2, count_piece, &seen), WSF_OK);
    ck_assert_int_eq(wsf_loop(0, SIZE_MAX, count_piece, &seen), WSF_OK);
    ck_assert_uint_eq(atomic_load(&seen.indices), SIZE_MAX);
}
END_TEST

static void *count_pieces_thrice(void *seen) {
    for (int i = 0; i < 3; i++) {
        expect(wsf_loop(5, 1005, count_piece, seen) == WSF_OK);
    }
    return NULL;
}

static const struct {
    const char *value;
    size_t pieces;
} fixed[] = {{"1", 1}, {"37", 37}, {"5000", 1000}, {" Max", 1000}};

START_TEST(fixed_pieces_do_not_depend_on_the_workers) {
    setenv("WSF_LOOP_PIECES", fixed[row_of(_i)].value, 1);
    size_t pieces = fixed[row_of(_i)].pieces;
    tally seen[2] = {0};
    for (int i = 0; i < 2; i++) {
        wsf_runtime *runtime = new_runtime(policy_of(_i), 1 + 2 * i);
        ck_assert_int_eq(wsf_runtime_run(runtime, count_pieces_thrice, &seen[i], NULL), WSF_OK);
        ck_assert_uint_eq(atomic_load(&seen[i].indices), 3000);
        ck_assert_uint_eq(atomic_load(&seen[i].pieces), 3 * pieces);
        ck_assert_uint_eq(stats_of(runtime).forks, 3 * pieces);
        ck_assert_int_eq(wsf_runtime_destroy(runtime), WSF_OK);
    }
    ck_assert_uint_eq(atomic_load(&seen[0].cuts), atomic_load(&seen[1].cuts));
}
END_TEST

/* Neither worker can take the other's index while it waits in its own. */
static void meet_in_own_share(size_t begin, size_t end, void *arrivals) {
    expect(end == begin + 1 && wsf_worker_id() == (int)begin);
    meet(arrivals, 2);
}

enum { REPEATS = 20 };

static void *repeat_on_two_workers(void *unused) {
    for (int i = 0; i < REPEATS; i++) {
        atomic_int arrivals = 0;
        expect(wsf_loop(0, 2, meet_in_own_share, &arrivals) == WSF_OK);
    }
    return unused;
}

START_TEST(a_repeated_loop_gives_each_worker_the_same_share) {
    configure(_i, 2);
    repeat_on_two_workers(NULL);
    run_root(repeat_on_two_workers, NULL);
    ck_assert_uint_ge(stats_of(NULL).steals, (uint64_t)2 * REPEATS);
}
END_TEST

typedef struct {
    atomic_int arrivals;
    int party;
} meeting;

static void meet_in_piece(size_t begin, size_t end, void *context) {
    meeting *all = context;
    expect(end == begin + 1);
    meet(&all->arrivals, all->party);
}

START_TEST(sleepers_are_woken_for_a_loop) {
    configure(_i, CROWD);
    while (stats_of(NULL).sleeps < CROWD - 1) {
        usleep(1000);
    }
    for (int party = 4; party <= CROWD; party += CROWD - 4) {
        meeting all = {.party = party};
        ck_assert_int_eq(wsf_loop(0, (size_t)party, meet_in_piece, &all), WSF_OK);
    }
}
END_TEST

enum { INDICES = 60 };

typedef struct {
    atomic_int done;
    size_t longest;
} skewed;

static void outlast_the_rest(size_t begin, size_t end, void *context) {
    skewed *loop = context;
    expect(end == begin + 1);
    if (begin == loop->longest) {
        await_count(&loop->done, INDICES - 1);
    }
    atomic_fetch_add(&loop->done, 1);
}

START_TEST(one_long_iteration_holds_up_no_other) {
    configure(policy_of(_i), 2);
    skewed loop = {.longest = (size_t)row_of(_i) * INDICES / 2};
    ck_assert_int_eq(wsf_loop(0, INDICES, outlast_the_rest, &loop), WSF_OK);
    ck_assert_int_eq(atomic_load(&loop.done), INDICES);
}
END_TEST

static void *hold_a_worker(void *stage) {
    atomic_fetch_add((atomic_int *)stage, 1);
    await_count(stage, 2);
    return NULL;
}

static void *loop_beside_a_busy_worker(void *seen) {
    atomic_int stage = 0;
    wsf_future holder = wsf_fork(hold_a_worker, &stage);
    await_count(&stage, 1);
    count_pieces_thrice(seen);
    atomic_fetch_add(&stage, 1);
    return wsf_touch(holder);
}

START_TEST(a_busy_worker_is_not_waited_for) {
    configure(_i, 2);
    tally seen = {0};
    run_root(loop_beside_a_busy_worker, &seen);
    ck_assert_uint_eq(atomic_load(&seen.indices), 3000);
}
END_TEST

typedef struct {
    atomic_int arrivals;
    wsf_future gate;
} barrier;

static void suspend_until_all_began(size_t begin, size_t end, void *context) {
    barrier *all = context;
    expect(end == begin + 1);
    if (atomic_fetch_add(&all->arrivals, 1) == INDICES - 1) {
        wsf_fulfill(all->gate, NULL);
    }
    wsf_get(all->gate);
}

static void *loop_of_waiters(void *unused) {
    barrier all = {.gate = wsf_promise()};
    expect(wsf_loop(0, INDICES, suspend_until_all_began, &all) == WSF_OK);
    wsf_release(all.gate);
    return unused;
}

START_TEST(a_suspended_piece_frees_its_worker_for_the_next) {
    configure(_i, 2);
    run_root(loop_of_waiters, NULL);
    ck_assert_uint_eq(stats_of(NULL).forks, INDICES);
}
END_TEST

static void *count_late(void *done) {
    usleep(2000);
    atomic_fetch_add((atomic_int *)done, 1);
    return NULL;
}

static void leave_a_future(size_t begin, size_t end, void *context) {
    meeting *all = context;
    meet_in_piece(begin, end, &all[0]);
    wsf_release(wsf_fork(count_late, &all[1].arrivals));
}

START_TEST(the_run_waits_for_what_a_helper_forked) {
    configure(_i, 3);
    meeting all[2] = {{.party = 3}};
    ck_assert_int_eq(wsf_loop(0, 3, leave_a_future, all), WSF_OK);
    ck_assert_int_eq(atomic_load(&all[1].arrivals), 3);
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("shared loops");
    TCase *tests = test_case(suite, "sharing");
    add_table_test(tests, every_index_runs_once, COUNT(crowds));
    add_policy_test(tests, several_threads_run_loops_at_once);
    add_policy_test(tests, the_widest_range_and_bad_arguments);
    add_table_test(tests, fixed_pieces_do_not_depend_on_the_workers, COUNT(fixed));
    add_policy_test(tests, a_repeated_loop_gives_each_worker_the_same_share);
    add_policy_test(tests, sleepers_are_woken_for_a_loop);
    add_table_test(tests, one_long_iteration_holds_up_no_other, 2);
    add_policy_test(tests, a_busy_worker_is_not_waited_for);
    add_policy_test(tests, a_suspended_piece_frees_its_worker_for_the_next);
    add_policy_test(tests, the_run_waits_for_what_a_helper_forked);
    return suite;
}
