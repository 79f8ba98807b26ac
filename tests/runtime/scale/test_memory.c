/* Memory follows what a program has under way, not the number of its workers, and goes back to the
 * system when it is no longer needed. */
#include "tests/support/basics/allocate.h"
#include "tests/support/crowd.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#define MIB (1L << 20)

static long status_bytes(const char *key) {
    return system_number("/proc/self/status", key) * 1024;
}

static size_t sized(size_t quick, size_t full) {
    return platform_size() == SIZE_QUICK ? quick : full;
}

/* ---- Each worker in turn has the program's whole peak ---- */

static wsf_future handles[200000];
static size_t open_handles;

static void *recurse(void *depth) {
    return depth ? wsf_touch(wsf_fork(recurse, word((uintptr_t)depth - 1))) : NULL;
}

static void run_a_chain(void) {
    recurse(word(1500));
    crowd_descend((int)sized(300, 1500), NULL);
}

static void run_a_chain_with_mprotect(void) {
    crowd_descend((int)sized(600, 1500), NULL);
}

/* Slots of both sizes. */
static void make_promises(void) {
    for (open_handles = 0; open_handles < sized(30000, COUNT(handles)); open_handles += 2) {
        handles[open_handles] = wsf_promise();
        handles[open_handles + 1] = wsf_framed_promise_();
    }
}

static void end_promises(void) {
    for (size_t i = 0; i < open_handles; i++) {
        wsf_fulfill(handles[i], NULL);
        wsf_touch(handles[i]);
    }
}

static void end_own_promises(void) {
    make_promises();
    end_promises();
}

static void end_the_last_workers_promises(void) {
    end_promises();
    make_promises();
}

static void *nest(void *depth) {
    wsf_release(wsf_fork(identity, NULL));
    return depth ? word(run_root(nest, word((uintptr_t)depth - 1))) : NULL;
}

static void nest_runs(void) {
    nest(word(200));
}

static void (*const turns[])(void) = {run_a_chain, run_a_chain_with_mprotect, end_own_promises,
                                      end_the_last_workers_promises, nest_runs};
static void (*chosen)(void);

static void *take_turns(void *unused) {
    crowd_take_turns(chosen);
    return unused;
}

static void *nap(void *unused) {
    usleep(1000);
    return unused;
}

/* The root goes on with whichever worker steals it, while the last one naps. */
static void *roam(void *unused) {
    for (size_t round = 0; round < sized(6, 40); round++) {
        chosen();
        wsf_release(wsf_fork(nap, NULL));
    }
    return unused;
}

static wsf_fn chosen_root;

static void print_peak(void) {
    run_root(chosen_root, NULL);
    printf("%ld", status_bytes("VmHWM:"));
}

static long peak_bytes(int policy, int workers) {
    configure(policy, workers);
    setenv("WSF_STACK_GUARD", chosen == run_a_chain_with_mprotect ? "mprotect" : "", 1);
    outcome result = in_child(print_peak);
    assert_succeeded(result);
    return strtol(result.out, NULL, 10);
}

static void assert_bounded(int policy, int workers, long allowance) {
    long on_two = peak_bytes(policy, 2);
    long on_many = peak_bytes(policy, workers);
    ck_assert_int_gt(on_two, MIB);
    ck_assert_int_le(on_many, 2 * on_two + allowance);
}

/* The worst case, in which every worker's caches are full at once. */
START_TEST(each_worker_keeps_half_a_megabyte_at_most) {
    chosen = turns[row_of(_i)];
    chosen_root = take_turns;
    assert_bounded(policy_of(_i), 64, 32 * MIB);
    if (platform_size() != SIZE_QUICK) {
        assert_bounded(policy_of(_i), 128, 64 * MIB);
    }
}
END_TEST

START_TEST(a_roaming_root_needs_little_more_on_128_workers_than_on_2) {
    chosen = turns[_i];
    chosen_root = roam;
    assert_bounded(WSF_FUTURE_FIRST, 128, 32 * MIB);
}
END_TEST

/* ---- The price of a promise ---- */

WSF_PROMISE(double, price);

static void *bytes_of_a_promise(void *typed) {
    enum { PROMISES = 1000000 };
    long before = system_resident_bytes();
    for (int i = 0; i < PROMISES; i++) {
        if (typed) {
            price_fulfill(price_promise(), i);
        } else {
            wsf_fulfill(wsf_promise(), NULL);
        }
    }
    return word((uintptr_t)((system_resident_bytes() - before) / PROMISES));
}

START_TEST(a_promise_of_one_word_takes_about_32_bytes) {
    configure(WSF_FUTURE_FIRST, 1);
    uintptr_t bytes = run_root(bytes_of_a_promise, word((uintptr_t)_i));
    ck_assert_uint_ge(bytes, 30);
    ck_assert_uint_le(bytes, 36);
}
END_TEST

/* ---- Address space ---- */

static void descend_as_fib_32_does(void) {
    crowd_descend(32, NULL);
}

static void run_in_8_gigabytes(void) {
    rlim_t bytes = (rlim_t)8000000 * 1024;
    expect(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) == 0);
    mallopt(M_ARENA_MAX,
            1024); /* as with 128 cores: each thread that calls malloc reserves 64 MB */
    chosen = descend_as_fib_32_does;
    run_root(take_turns, NULL);
    expect(platform_size() == SIZE_QUICK ? run_root(fibonacci, word(25)) == 75025
                                         : run_root(fibonacci, word(32)) == 2178309);
}

START_TEST(a_recursion_fits_a_limit_on_address_space) {
    configure(_i, 96);
    assert_succeeded(in_child(run_in_8_gigabytes));
}
END_TEST

/* ---- Giving back ---- */

enum { REQUESTS = 2000, REQUEST_BYTES = 32 << 10 };

static wsf_future gate;
static atomic_int arrivals;

static void *serve(void *unused) {
    char frame[REQUEST_BYTES];
    memset(frame, 1, sizeof frame);
    __asm__ __volatile__("" : : "r"(frame) : "memory");
    if (++arrivals == REQUESTS) {
        fulfill_handle(&gate);
    }
    wsf_get(gate);
    return unused;
}

static void burst_of_stacks(void) {
    wsf_group requests = WSF_GROUP_INIT;
    gate = wsf_promise();
    for (int i = 0; i < REQUESTS; i++) {
        wsf_spawn(&requests, serve, NULL);
    }
    wsf_sync(&requests);
}

static void burst_of_forks(void) {
    size_t count = sized(1100000, 3000000);
    wsf_future *leaves = allocate_zeroed(count, sizeof *leaves);
    for (size_t i = 0; i < count; i++) {
        leaves[i] = wsf_fork(identity, NULL);
    }
    while (count > 0) {
        wsf_touch(leaves[--count]);
    }
    free(leaves);
}

/* Each future is replaced many times, as by the stages of a stream, before all are touched. */
static void stream_through(size_t count, wsf_future (*make)(void *value)) {
    enum { STAGES = 20 };
    wsf_future *cells = allocate_zeroed(count, sizeof *cells);
    for (int stage = 0; stage <= STAGES; stage++) {
        for (size_t i = 0; i < count; i++) {
            expect(stage == 0 || wsf_touch(cells[i]) == word(i));
            cells[i] = stage < STAGES ? make(word(i)) : cells[i];
        }
    }
    free(cells);
}

static wsf_future fulfilled(void *value) {
    wsf_future promise = wsf_promise();
    wsf_fulfill(promise, value);
    return promise;
}

static wsf_future forked(void *value) {
    return wsf_fork(identity, value);
}

static void stream_of_promises(void) {
    stream_through(2000000, fulfilled);
}

static void stream_of_forks(void) {
    stream_through(1100000, forked);
}

static void (*const bursts[])(void) = {burst_of_stacks, burst_of_stacks, burst_of_forks,
                                       stream_of_promises, stream_of_forks};

static void *burst_then_block(void *before) {
    chosen();
    expect(status_bytes("VmHWM:") > (long)(uintptr_t)before + 60 * MIB);
    expect(system_resident_falls_to((long)(uintptr_t)before + 24 * MIB));
    return NULL;
}

/* On one worker, nobody is idle who could do it. */
START_TEST(a_burst_goes_back_while_its_run_goes_on) {
    configure(policy_of(_i), row_of(_i) == 1 ? 64 : 1);
    chosen = bursts[row_of(_i)];
    run_root(identity, NULL);
    run_root(burst_then_block, word((uintptr_t)system_resident_bytes()));
    ck_assert(system_threads_fall_to(config_of(NULL).workers));
}
END_TEST

static void *fill_the_deque(void *unused) {
    for (size_t i = 0; i < sized(1100000, 3000000); i++) {
        wsf_release(wsf_fork(identity, NULL));
    }
    return unused;
}

START_TEST(a_long_deque_goes_back_after_its_run) {
    configure(WSF_PARENT_FIRST, 1);
    run_root(identity, NULL);
    long before = system_resident_bytes();
    for (int round = 0; round < (int)sized(1, 2); round++) {
        run_root(fill_the_deque, NULL);
        ck_assert_msg(system_resident_falls_to(before + 16 * MIB), "%ld more bytes are resident",
                      system_resident_bytes() - before);
    }
}
END_TEST

/* ---- Locked memory ---- */

static void *descend_a_little(void *unused) {
    crowd_descend(8, NULL);
    return unused;
}

static void lock_and_run(void) {
    expect(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
    long before = system_resident_bytes();
    run_root(descend_a_little, NULL);
    run_root(meet_every_worker, NULL);
    expect(system_resident_bytes() < before + 16 * MIB);
    expect(status_bytes("VmLck:") > before + 8 * MIB); /* the stacks are locked as they are used */
}

/* This faults in the whole of each stack that has been used, as it does for a thread's. */
static void run_and_lock(void) {
    expect(mlockall(MCL_CURRENT) == 0 && munlockall() == 0);
    long before = system_resident_bytes();
    run_root(descend_a_little, NULL);
    expect(mlockall(MCL_CURRENT | MCL_FUTURE) == 0);
    run_root(descend_a_little, NULL);
    expect(system_resident_bytes() < before + 40 * MIB);
}

START_TEST(mlockall_does_not_fault_unused_stacks_in) {
    configure(policy_of(_i), 2);
    mallopt(M_ARENA_MAX, 1);
    assert_succeeded(in_child(row_of(_i) ? run_and_lock : lock_and_run));
}
END_TEST

static bool may_lock_a_gigabyte(void) {
    size_t bytes = 1024 * MIB;
    void *memory = mmap(NULL, bytes, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    bool locked = mlock2(memory, bytes, MLOCK_ONFAULT) == 0;
    munmap(memory, bytes);
    return locked;
}

/* ---- A warm start ---- */

static long page_faults(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt;
}

static void print_faults_of_first_run(void) {
    config_of(NULL);
    long before = page_faults();
    run_root(descend_a_little, NULL);
    chosen = descend_as_fib_32_does;
    run_root(take_turns, NULL);
    printf("%ld", page_faults() - before);
}

START_TEST(warm_stacks_take_their_page_faults_before_the_first_run) {
    configure(WSF_FUTURE_FIRST, 16);
    long cold = strtol(in_child(print_faults_of_first_run).out, NULL, 10);
    setenv("WSF_WARM_STACKS", "40", 1);
    outcome warm = in_child(print_faults_of_first_run);
    assert_succeeded(warm);
    ck_assert_int_lt(strtol(warm.out, NULL, 10), cold / 2);
}
END_TEST

/* At the quick size only the third row, which fills a deque or a pool of slots, is parent-first.
 */
static void add_rows(TCase *tests, const TTest *test, int rows) {
    for (int index = 0; index < 2 * rows; index++) {
        if (platform_size() != SIZE_QUICK || index % 2 == (row_of(index) == 2)) {
            tcase_add_loop_test(tests, test, index, index + 1);
        }
    }
}

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("memory");
    if (!runs_unless(UNDER_ANY_TOOL, "counts of bytes", OWN_MEMORY)) {
        return suite;
    }
    TCase *tests = test_case(suite, "memory");
    add_rows(tests, each_worker_keeps_half_a_megabyte_at_most, COUNT(turns));
    tcase_add_loop_test(tests, a_roaming_root_needs_little_more_on_128_workers_than_on_2, 0,
                        COUNT(turns));
    tcase_add_loop_test(tests, a_promise_of_one_word_takes_about_32_bytes, 0, 2);
    add_policy_test(tests, a_recursion_fits_a_limit_on_address_space);
    add_rows(tests, a_burst_goes_back_while_its_run_goes_on, COUNT(bursts));
    tcase_add_test(tests, a_long_deque_goes_back_after_its_run);
    tcase_add_test(tests, warm_stacks_take_their_page_faults_before_the_first_run);
    if (may_lock_a_gigabyte()) {
        add_table_test(tests, mlockall_does_not_fault_unused_stacks_in, 2);
    } else {
        test_skip("mlockall", "this process may not lock enough memory");
    }
    return suite;
}
