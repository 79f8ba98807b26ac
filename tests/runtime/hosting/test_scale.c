/* Very many tasks at once, at a page or two each, and the memory given back afterwards.
 * `make test-full` tries the promised numbers, `make test` a tenth and `make test-long` ten times.
 */
#include "tests/support/basics/allocate.h"
#include "tests/support/basics/random.h"
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <sys/mman.h>
#include <unistd.h>

enum { SLACK_BYTES = 16 << 20, FORK_BYTES = 256 };

static size_t count;
static long peak_bytes;

static void *nest(void *depth) {
    if ((uintptr_t)depth == count) {
        peak_bytes = system_resident_bytes();
        return NULL;
    }
    return word((uintptr_t)wsf_touch(wsf_fork(nest, word((uintptr_t)depth + 1))) + 1);
}

static wsf_future all_waiting;
static atomic_size_t waiting;

static void *wait_for_promise(void *promise) {
    if (atomic_fetch_add(&waiting, 1) + 1 == count) {
        wsf_fulfill(all_waiting, NULL);
    }
    return touch_handle(promise);
}

static void *suspend_all(void *unused) {
    (void)unused;
    const size_t size = count;
    wsf_future *promises = allocate_zeroed(size, sizeof(wsf_future));
    wsf_future *tasks = allocate_zeroed(size, sizeof(wsf_future));
    uint32_t *order = allocate_zeroed(size, sizeof(uint32_t));
    uint64_t random = size;
    atomic_store(&waiting, 0);
    all_waiting = wsf_promise();
    for (uint32_t i = 0; i < size; i++) {
        promises[i] = wsf_promise();
        tasks[i] = wsf_fork(wait_for_promise, &promises[i]);
        uint32_t other = random_below(&random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    wsf_touch(all_waiting);
    peak_bytes = system_resident_bytes();
    for (size_t i = 0; i < size; i++) {
        wsf_fulfill(promises[order[i]], word(order[i]));
    }
    uintptr_t right = 0;
    for (size_t i = 0; i < size; i++) {
        right += wsf_touch(tasks[i]) == word(i);
    }
    free(promises);
    free(tasks);
    free(order);
    return word(right);
}

static void *tick(void *unused) {
    atomic_fetch_add_explicit(&waiting, 1, memory_order_relaxed);
    return unused;
}

static void *fork_untouched(void *unused) {
    for (size_t i = 0; i < count; i++) {
        wsf_fork(tick, NULL);
    }
    peak_bytes = system_resident_bytes();
    return unused;
}

static void *run_untouched(void *unused) {
    atomic_store(&waiting, 0);
    run_root(fork_untouched, unused);
    return word(atomic_load(&waiting));
}

typedef struct {
    const char *name;
    wsf_fn root; /* returns the number of tasks that did their part */
    size_t count;
    bool has_stacks;
} burst;

static const burst bursts[] = {{"untouched", run_untouched, 1000000, false},
                               {"nested", nest, 100000, true},
                               {"suspended", suspend_all, 100000, true}};

static size_t sized(size_t promised) {
    static const size_t tenths[] = {[SIZE_QUICK] = 1, [SIZE_FULL] = 10, [SIZE_LONG] = 100};
    return platform_scaled(promised / 10 * tenths[platform_size()], promised / 200);
}

/* Returns the CPU time. */
static double check_burst(const burst *kind, size_t tasks) {
    run_root(identity, NULL);
    long before = system_resident_bytes();
    double start = system_cpu_seconds();
    count = tasks;
    ck_assert_uint_eq(run_root(kind->root, NULL), tasks);
    double seconds = system_cpu_seconds() - start;
    if (!platform_under(UNDER_ANY_TOOL)) {
        long each = kind->has_stacks ? 2 * sysconf(_SC_PAGESIZE) : FORK_BYTES;
        ck_assert_int_le(peak_bytes - before, (long)tasks * each + SLACK_BYTES);
        ck_assert_msg(system_resident_falls_to(before + (long)tasks * FORK_BYTES * 2 + SLACK_BYTES),
                      "%ld bytes are still resident, of %ld", system_resident_bytes(), peak_bytes);
    }
    if (platform_size() != SIZE_QUICK) {
        printf("%zu %s, %s, %d workers: %.2f s of CPU, %ld bytes each, %ld kept\n", tasks,
               kind->name, wsf_policy_name(config_of(NULL).policy), config_of(NULL).workers,
               seconds, (peak_bytes - before) / (long)tasks,
               (system_resident_bytes() - before) / (long)tasks);
        fflush(stdout);
    }
    return seconds;
}

START_TEST(bursts_fit_in_memory_and_give_it_back) {
    const burst *kind = &bursts[row_of(_i)];
    configure(policy_of(_i), 2);
    check_burst(kind, sized(kind->count));
}
END_TEST

START_TEST(ten_times_as_many_take_proportionate_time) {
    const burst *kind = &bursts[row_of(_i) / 2];
    configure(policy_of(_i), 1 + row_of(_i) % 2);
    double stated = check_burst(kind, sized(kind->count) / 10);
    double tenfold = check_burst(kind, sized(kind->count));
    ck_assert_double_lt(tenfold, 40 * stated + 1); /* quadratic growth would give 100 */
}
END_TEST

static void *leave_handles_open(void *unused) {
    for (int i = 0; i < 500; i++) {
        wsf_promise();
        wsf_release(wsf_promise());
        wsf_fork(identity, NULL);
        wsf_release(wsf_fork(identity, NULL));
    }
    return unused;
}

static void *run_many(void *unused) {
    for (int i = 0; i < 300; i++) {
        run_root(leave_handles_open, NULL);
    }
    return unused;
}

START_TEST(open_handles_are_reclaimed_with_their_run) {
    configure(_i, 2);
    run_root(leave_handles_open, NULL);
    long before = system_resident_bytes();
    run_many(NULL);
    run_root(run_many, NULL);
    ck_assert_int_lt(system_resident_bytes() - before, SLACK_BYTES / 2);
}
END_TEST

static bool kernel_has_guard_regions(void) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    void *memory = mmap(NULL, page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    bool accepted = madvise(memory, page, GUARD_INSTALL_ADVICE) == 0;
    munmap(memory, page);
    return accepted;
}

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("scale");
    TCase *tests = test_case(suite, "scale");
    size_t kinds = COUNT(bursts);
    long stacks = (long)sized(bursts[kinds - 1].count);
    if (!kernel_has_guard_regions() && system_number(MAPPINGS_LIMIT, "") < 2 * stacks + 10000) {
        test_skip("bursts of nested and suspended tasks",
                  "without MADV_GUARD_INSTALL, vm.max_map_count allows too few stacks");
        kinds = 1;
    }
    if (platform_size() == SIZE_LONG) {
        /* A case for each, so that CK_RUN_CASE can pick one. */
        static char names[4 * COUNT(bursts)][48];
        for (int i = 0; i < 4 * (int)kinds; i++) {
            snprintf(names[i], sizeof names[i], "%s-%s-%d", bursts[row_of(i) / 2].name,
                     wsf_policy_name((wsf_policy)policy_of(i)), 1 + row_of(i) % 2);
            tcase_add_loop_test(test_case(suite, names[i]),
                                ten_times_as_many_take_proportionate_time, i, i + 1);
        }
    } else {
        add_table_test(tests, bursts_fit_in_memory_and_give_it_back, kinds);
    }
    if (runs_unless(UNDER_ANY_TOOL, "open_handles_are_reclaimed_with_their_run", OWN_MEMORY)) {
        add_policy_test(tests, open_handles_are_reclaimed_with_their_run);
    }
    return suite;
}
