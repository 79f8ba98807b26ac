/* What the runtime asks of the system: each request may fail, and the fast path makes none. The
 * linker sends the library's calls through the wrappers here (see rules.mk). */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Shared with the child that runs the scenario. Requests first .. last fail. */
static struct {
    atomic_long requests;
    long first, last;
    const char *_Atomic failed;
} * plan;

static atomic_bool armed;
static atomic_long locks;

static bool fails(const char *name) {
    if (!atomic_load(&armed)) {
        return false;
    }
    long request = atomic_fetch_add(&plan->requests, 1);
    if (request < plan->first || request > plan->last) {
        return false;
    }
    if (request == plan->first) {
        plan->failed = name;
    }
    errno = ENOMEM;
    return true;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists. */
#define WRAP(type, name, failure, parameters, arguments)                                           \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    __attribute__((used)) type __wrap_##name parameters {                                          \
        return fails(#name) ? (failure) : __real_##name arguments;                                 \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

WRAP(void *, malloc, NULL, (size_t size), (size))
WRAP(void *, calloc, NULL, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, NULL, (void *old, size_t size), (old, size))
WRAP(void *, aligned_alloc, NULL, (size_t alignment, size_t size), (alignment, size))
WRAP(int, posix_memalign, ENOMEM, (void **to, size_t alignment, size_t size), (to, alignment, size))
WRAP(char *, strdup, NULL, (const char *text), (text))
WRAP(void *, mmap, MAP_FAILED, (void *at, size_t size, int access, int flags, int file, off_t from),
     (at, size, access, flags, file, from))
WRAP(int, mprotect, -1, (void *at, size_t size, int access), (at, size, access))
WRAP(int, madvise, -1, (void *at, size_t size, int advice), (at, size, advice))
WRAP(int, pthread_create, EAGAIN,
     (pthread_t * thread, const pthread_attr_t *settings, void *(*body)(void *), void *argument),
     (thread, settings, body, argument))
WRAP(int, hwloc_topology_init, -1, (void *topology), (topology))
WRAP(int, hwloc_topology_load, -1, (void *topology), (topology))

/* A sanitizer's own library, linked in statically, would come through these too. */
#ifndef SANITIZED
WRAP(int, pthread_atfork, ENOMEM, (void (*before)(void), void (*parent)(void), void (*child)(void)),
     (before, parent, child))
WRAP(int, pthread_setspecific, ENOMEM, (pthread_key_t key, const void *value), (key, value))

int __real_pthread_mutex_lock(pthread_mutex_t *mutex);
int __wrap_pthread_mutex_lock(pthread_mutex_t *mutex);
__attribute__((used)) int __wrap_pthread_mutex_lock(pthread_mutex_t *mutex) {
    atomic_fetch_add_explicit(&locks, 1, memory_order_relaxed);
    return __real_pthread_mutex_lock(mutex);
}
#endif

static void make_plan(long first, long last) {
    if (!plan) {
        plan = mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        ck_assert_ptr_ne(plan, MAP_FAILED);
    }
    atomic_store(&plan->requests, 0);
    plan->first = first;
    plan->last = last;
    plan->failed = NULL;
}

typedef struct {
    size_t words[40];
} large;

WSF_TASK(large, echo, large, value) {
    return value;
}

static void count_indices(size_t begin, size_t end, void *sum, void *context) {
    (void)context;
    ((large *)sum)->words[0] += end - begin;
}

static void add_counts(void *left, const void *right, void *context) {
    (void)context;
    ((large *)left)->words[0] += ((const large *)right)->words[0];
}

static void *pass_error(int error) {
    expect(error == WSF_OK || error == WSF_ENOMEM);
    return word((uintptr_t)error);
}

/* Needs stacks, slots, a longer deque, a large frame, a reduction and a nested run. Returns the
 * error code of a call that has one. */
static void *use_everything(void *unused) {
    static wsf_future futures[1500];
    wsf_future gate = wsf_promise();
    for (uintptr_t i = 0; i < COUNT(futures); i++) {
        futures[i] = i % 500 ? wsf_fork(identity, &gate) : wsf_fork(get_handle, &gate);
    }
    fulfill_handle(&gate);
    for (size_t i = 0; i < COUNT(futures); i++) {
        expect(wsf_touch(futures[i]) == &gate);
    }
    expect(echo_touch(echo_fork((large){.words[39] = 5})).words[39] == 5);
    large sum = {{0}};
    int error = wsf_reduce(0, 3, 1, &sum, sizeof sum, count_indices, add_counts, NULL);
    if (error) {
        return pass_error(error);
    }
    expect(sum.words[0] == 3);
    error = wsf_run(fibonacci, word(3), &unused);
    expect(error || unused == word(2));
    return pass_error(error);
}

/* A failure that comes back as an error code must leave the process able to try again. */
static void run_with_failures(void) {
    void *inner_error = NULL;
    atomic_store(&armed, true);
    int error = wsf_run(use_everything, NULL, &inner_error);
    atomic_store(&armed, false);
    if (error || inner_error) {
        bool no_thread = strcmp(plan->failed, "pthread_create") == 0;
        expect(inner_error || error == (no_thread ? WSF_ETHREADS : WSF_ENOMEM) ||
               (plan->last > plan->first && error == WSF_ETHREADS));
        expect(run_root(use_everything, NULL) == 0);
        expect(platform_under(UNDER_ANY_TOOL) || system_threads_fall_to(config_of(NULL).workers));
    }
}

/* Row 0: one request fails. Row 1: so does every later one, and the guards need mprotect. */
START_TEST(each_request_may_fail) {
    configure(policy_of(_i), 2);
    setenv("WSF_STACK_GUARD", row_of(_i) ? "mprotect" : "", 1);
    int fatal = 0;
    long request = 0;
    do {
        make_plan(request, row_of(_i) ? LONG_MAX : request);
        outcome result = in_child(run_with_failures);
        ck_assert_msg(result.status == 0 || result.status == WSF_EXIT_FAILURE,
                      "request %ld (%s): exit status %d: %.1500s", request, plan->failed,
                      result.status, result.err);
        if (result.status != 0) {
            assert_fatal(result, strstr(result.err, "vm.max_map_count") ? "" : "memory");
            fatal++;
        }
        request++;
    } while (plan->failed);
    ck_assert_int_gt(request, 5);
    ck_assert_int_gt(fatal, 0);
}
END_TEST

static void *nest_for_ever(void *unused) {
    return wsf_touch(wsf_fork(nest_for_ever, unused));
}

static void *promise_for_ever(void *unused) {
    for (;;) {
        wsf_promise();
    }
    return unused;
}

static wsf_fn glutton;

static void run_under_a_limit(void) {
    run_root(meet_every_worker, NULL);
    rlim_t bytes = (rlim_t)system_mapped_bytes() + (16 << 20);
    expect(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) == 0);
    run_root(glutton, NULL);
}

START_TEST(a_real_limit_on_memory_is_named) {
    configure(policy_of(_i), 2);
    glutton = row_of(_i) ? promise_for_ever : nest_for_ever;
    assert_fatal(in_child(run_under_a_limit), "memory");
}
END_TEST

WSF_TASK(long, typed_fibonacci, int, n) {
    if (n < 2) {
        return n;
    }
    typed_fibonacci_future first = typed_fibonacci_fork(n - 1);
    long second = typed_fibonacci(n - 2);
    return typed_fibonacci_touch(first) + second;
}

static atomic_int thief_busy;

static void *occupy_thief(void *unused) {
    atomic_store(&thief_busy, 1);
    for (;;) {
        pause();
    }
    return unused;
}

static void *fork_in_peace(void *unused) {
    if (wsf_worker_count() > 1) {
        wsf_fork(occupy_thief, NULL);
        await_count(&thief_busy, 1);
    }
    for (int warm = 0; warm <= 1; warm++) {
        if (warm) {
            atomic_store(&locks, 0);
            atomic_store(&armed, true);
            system_allow_only_exit();
        }
        expect(fibonacci(word(22)) == word(17711) && typed_fibonacci(22) == 17711);
    }
    _exit(atomic_load(&plan->requests) == 0 && atomic_load(&locks) == 0 ? 0 : 3);
    return unused;
}

static void run_in_peace(void) {
    run_root(fork_in_peace, NULL);
}

START_TEST(the_fast_path_has_no_allocation_lock_or_system_call) {
    configure(policy_of(_i), 1 + row_of(_i));
    make_plan(LONG_MAX, LONG_MAX);
    outcome result = in_child(run_in_peace);
    ck_assert_msg(result.status != 3, "%ld allocations, or a lock", atomic_load(&plan->requests));
    ck_assert_msg(result.status != 128 + SIGSYS, "a system call was made");
    assert_succeeded(result);
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("resources");
    TCase *tests = test_case(suite, "resources");
    if (runs_unless(UNDER_VALGRIND, "each_request_may_fail", "takes minutes over its processes")) {
        add_table_test(tests, each_request_may_fail, platform_scaled(2, 1));
    }
    if (runs_unless(UNDER_ANY_TOOL, "a_real_limit_on_memory_is_named", OWN_MEMORY)) {
        add_table_test(tests, a_real_limit_on_memory_is_named, 2);
    }
    const char *test = "the_fast_path_has_no_allocation_lock_or_system_call";
    if (runs_unless(UNDER_ANY_TOOL, test, "makes calls of its own") && system_can_filter(test)) {
        add_table_test(tests, the_fast_path_has_no_allocation_lock_or_system_call, 2);
    }
    return suite;
}
