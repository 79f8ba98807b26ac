/* A thread that a task starts does not stay on its worker's one CPU, and no other thread is moved.
 */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <pthread.h>
#include <unistd.h>

enum { MOST_WORKERS = 8 };

static cpu_set_t whole;
static pthread_t heirs[MOST_WORKERS];
static atomic_int begun, may_end;

/* Stays, as the threads of a library's pool do. */
static void *stay(void *name) {
    if (name) {
        pthread_setname_np(pthread_self(), name);
    }
    begun++;
    while (!may_end) {
        usleep(1000);
    }
    return NULL;
}

static cpu_set_t mask_of(pthread_t thread) {
    cpu_set_t mask;
    expect(pthread_getaffinity_np(thread, sizeof mask, &mask) == 0);
    return mask;
}

static bool is_free(pthread_t thread) {
    cpu_set_t mask = mask_of(thread);
    return CPU_EQUAL(&mask, &whole);
}

static void end_threads(int count) {
    may_end = true;
    for (int i = 0; i < count; i++) {
        ck_assert_int_eq(pthread_join(heirs[i], NULL), 0);
    }
}

static void expect_pinned(void) {
    cpu_set_t own = system_affinity();
    expect(CPU_COUNT(&own) == 1);
}

static void start_heir(void) {
    expect_pinned();
    expect(pthread_create(&heirs[wsf_worker_id()], NULL, stay, NULL) == 0);
}

static void *start_heirs(void *unused) {
    on_every_worker(start_heir);
    return unused;
}

static void *check_pins(void *unused) {
    on_every_worker(expect_pinned);
    return unused;
}

START_TEST(heirs_have_the_whole_mask_after_the_run) {
    static const int crowds[] = {1, 2, MOST_WORKERS};
    int workers = crowds[row_of(_i)];
    configure(policy_of(_i), workers);
    wsf_runtime *other = new_runtime(policy_of(_i), 2);
    run_root(start_heirs, NULL);
    for (int i = 0; i < workers; i++) {
        ck_assert_msg(is_free(heirs[i]), "the thread that worker %d started is confined", i);
    }
    run_root(check_pins, NULL);
    ck_assert_int_eq(wsf_runtime_run(other, check_pins, NULL, NULL), WSF_OK);
    ck_assert_int_eq(wsf_runtime_destroy(other), WSF_OK);
    end_threads(workers);
}
END_TEST

static wsf_future freed;

static void *fulfill_when_free(void *unused) {
    while (!is_free(pthread_self())) {
        usleep(200);
    }
    fulfill_handle(&freed);
    return unused;
}

static void *wait_for_heir(void *unused) {
    freed = wsf_promise();
    expect(pthread_create(&heirs[0], NULL, fulfill_when_free, NULL) == 0);
    wsf_touch(freed);
    return unused;
}

START_TEST(an_heir_is_freed_when_its_worker_sleeps) {
    configure(_i, 2);
    run_root(wait_for_heir, NULL);
    end_threads(1);
}
END_TEST

static void start_on_cpu(pthread_t *thread, int cpu, const char *name) {
    pthread_attr_t settings;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    expect(pthread_attr_init(&settings) == 0 &&
           pthread_attr_setaffinity_np(&settings, sizeof one, &one) == 0);
    int goal = begun + 1;
    expect(pthread_create(thread, &settings, stay, (void *)name) == 0);
    await_count(&begun, goal);
    pthread_attr_destroy(&settings);
}

static int cpus[2];

static void *start_threads_that_choose(void *unused) {
    start_on_cpu(&heirs[1], cpus[1], NULL);
    start_on_cpu(&heirs[2], cpus[0], "its own name");
    return unused;
}

START_TEST(a_thread_that_chose_its_cpu_keeps_it) {
    configure(_i, 2);
    ck_assert(wsf_runtime_cpu(NULL, 0, &cpus[0]) == 0 && wsf_runtime_cpu(NULL, 1, &cpus[1]) == 0);
    start_on_cpu(&heirs[0], cpus[0], NULL);
    run_root(start_threads_that_choose, NULL);
    ck_assert(!is_free(heirs[0]) && !is_free(heirs[1]) && !is_free(heirs[2]));
    end_threads(3);
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("heirs");
    whole = system_affinity();
    if (CPU_COUNT(&whole) < 2) {
        test_skip("threads that tasks start", "with one CPU there is nothing to give back");
        return suite;
    }
    TCase *tests = test_case(suite, "heirs");
    add_table_test(tests, heirs_have_the_whole_mask_after_the_run, 3);
    add_policy_test(tests, an_heir_is_freed_when_its_worker_sleeps);
    add_policy_test(tests, a_thread_that_chose_its_cpu_keeps_it);
    return suite;
}
