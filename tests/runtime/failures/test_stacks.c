/* Every task gets its promised stack, overflow is named, and other faults are the program's own. */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

enum { HANDLER_STATUS = 42 };

/* Stops the compiler from shrinking or dropping an array. */
static void keep(volatile char *array) {
    __asm__ __volatile__("" : : "r"(array) : "memory");
}

/* Recurses until `bytes` of stack lie below `top`, and calls then(argument) there. */
static __attribute__((noinline)) void *descend(uintptr_t top, size_t bytes, wsf_fn then,
                                               void *argument) {
    volatile char frame[500];
    frame[0] = 1;
    keep(frame);
    void *value = top - (uintptr_t)__builtin_frame_address(0) < bytes
                      ? descend(top, bytes, then, argument)
                      : then(argument);
    expect(frame[0] == 1);
    return value;
}

static void *use_stack(size_t bytes, wsf_fn then, void *argument) {
    return descend((uintptr_t)__builtin_frame_address(0), bytes, then, argument);
}

static size_t promised_bytes;

static void *fork_deeper(void *levels);

/* Leaves a little for the fork itself. */
WSF_TASK(void *, fill_stack, void *, levels) {
    return use_stack(promised_bytes - 24 * KIB, fork_deeper, levels);
}

static void *fork_deeper(void *levels) {
    uintptr_t left = (uintptr_t)levels;
    if (left == 0) {
        return word(1);
    }
    return left % 3 ? wsf_touch(wsf_fork(fill_stack, word(left - 1)))
                    : fill_stack_touch(fill_stack_fork(word(left - 1)));
}

static void *fill_root_stack(void *levels) {
    fibonacci(word(8));
    return use_stack((promised_bytes > 8 * MIB ? promised_bytes : 8 * MIB) - 24 * KIB, fork_deeper,
                     levels);
}

static void *fill_nested_root_stack(void *levels) {
    return word(run_root(fill_root_stack, levels));
}

static const struct {
    const char *setting;
    size_t bytes;
    uintptr_t levels;
} sizes[] = {{"", MIB, 7}, {"64K", 64 * KIB, 40}, {"10M", 10 * MIB, 1}};

START_TEST(each_task_has_its_whole_stack) {
    configure(policy_of(_i), 1);
    setenv("WSF_STACK_SIZE", sizes[row_of(_i)].setting, 1);
    promised_bytes = sizes[row_of(_i)].bytes;
    ck_assert_uint_eq(run_root(fill_root_stack, word(sizes[row_of(_i)].levels)), 1);
    ck_assert_uint_eq(run_root(fill_nested_root_stack, word(0)), 1);
}
END_TEST

static void *overflow(void *unused) {
    return use_stack(SIZE_MAX, identity, unused);
}

static void *overflow_in_future(void *unused) {
    return wsf_touch(wsf_fork(overflow, unused));
}

static void overflow_unless_first(void) {
    if (wsf_worker_id() == 1) {
        overflow(NULL);
    }
}

static void *overflow_on_second_worker(void *unused) {
    on_every_worker(overflow_unless_first);
    return unused;
}

/* Without a stack probe, a frame this large steps over a guard of one page. */
static __attribute__((noinline)) void *leap(void *depth) {
    volatile char frame[30 * KIB];
    frame[0] = 1;
    keep(frame);
    void *value = (uintptr_t)depth < 100000 ? leap(word((uintptr_t)depth + 1)) : NULL;
    expect(frame[0] == 1);
    return value;
}

static void *overflow_by_large_frames(void *unused) {
    return wsf_touch(wsf_fork(leap, unused));
}

/* The first access lands far beyond the guard, wherever that may be. Reads fault as writes would,
 * and spoil nothing on the way. */
static __attribute__((noinline)) void *scan_array(void *bytes) {
    volatile char array[(uintptr_t)bytes];
    __asm__ __volatile__("" : : "r"(array) : "memory");
    for (size_t i = 0; i < sizeof array; i += KIB) {
        (void)array[i];
    }
    return NULL;
}

static void *overflow_by_an_array(void *unused) {
    wsf_touch(wsf_fork(scan_array, word(12 * MIB)));
    return unused;
}

static void *overflow_by_a_huge_array(void *unused) {
    wsf_touch(wsf_fork(scan_array, word(400 * MIB)));
    return unused;
}

static wsf_fn chosen;
static void (*preparation)(void);

static void run_chosen(void) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    if (preparation) {
        preparation();
    }
    run_root(chosen, NULL);
}

static const wsf_fn overflows[] = {overflow,
                                   overflow_in_future,
                                   overflow_on_second_worker,
                                   overflow_by_large_frames,
                                   overflow_by_an_array,
                                   overflow_by_a_huge_array};

START_TEST(overflow_names_the_variable) {
    configure(policy_of(_i), 2);
    chosen = overflows[row_of(_i)];
    assert_fatal(in_child(run_chosen), "WSF_STACK_SIZE");
    setenv("WSF_STACK_GUARD", "mprotect", 1);
    assert_fatal(in_child(run_chosen), "WSF_STACK_SIZE");
}
END_TEST

START_TEST(overflow_is_caught_on_an_older_kernel) {
    configure(_i, 1);
    preparation = system_refuse_guard_regions;
    chosen = overflow_in_future;
    assert_fatal(in_child(run_chosen), "WSF_STACK_SIZE");
}
END_TEST

static char *locked_page;
static volatile sig_atomic_t faults_mended;

static void *write_to_locked_page(void *unused) {
    *(volatile char *)locked_page = 1;
    return unused;
}

static void *fault_in_future(void *unused) {
    return wsf_touch(wsf_fork(write_to_locked_page, unused));
}

static void *fault_then_overflow(void *unused) {
    fault_in_future(NULL);
    expect(faults_mended == 1);
    return overflow_in_future(unused);
}

static void *raise_fault(void *unused) {
    raise(SIGSEGV);
    return unused;
}

static void leave(int number) {
    _exit(number == SIGSEGV ? HANDLER_STATUS : EXIT_FAILURE);
}

static void mend(int number, siginfo_t *fault, void *context) {
    if (number != SIGSEGV || fault->si_addr != locked_page || !context) {
        _exit(EXIT_FAILURE);
    }
    faults_mended++;
    mprotect(locked_page, 1, PROT_READ | PROT_WRITE);
}

static void install_default(void) {
    signal(SIGSEGV, SIG_DFL);
}

static void install_leave(void) {
    signal(SIGSEGV, leave);
}

static void install_mend(void) {
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = mend, .sa_flags = SA_SIGINFO}, NULL);
}

static const struct {
    void (*install)(void);
    wsf_fn root;
    int status;
} faults[] = {{install_default, fault_in_future, 128 + SIGSEGV},
              {install_default, raise_fault, 128 + SIGSEGV},
              {install_leave, fault_in_future, HANDLER_STATUS},
              {install_mend, fault_then_overflow, WSF_EXIT_FAILURE}};

START_TEST(other_faults_go_to_the_programs_handler) {
    configure(policy_of(_i), 2);
    locked_page = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(locked_page, MAP_FAILED);
    preparation = faults[row_of(_i)].install;
    chosen = faults[row_of(_i)].root;
    outcome result = in_child(run_chosen);
    ck_assert_msg(result.status == faults[row_of(_i)].status, "exit status %d: %.1500s",
                  result.status, result.err);
    ck_assert((strstr(result.err, "WSF_STACK_SIZE") != NULL) == (chosen == fault_then_overflow));
}
END_TEST

enum { MAPPINGS_LEFT = 1000 };

/* Every other page of one region is a mapping of its own. */
static void use_up_mappings(void) {
    run_root(identity, NULL);
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t pages = (size_t)system_number(MAPPINGS_LIMIT, "") - MAPPINGS_LEFT;
    char *region = mmap(NULL, pages * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    expect(region != MAP_FAILED);
    for (size_t i = 0; i < pages; i += 2) {
        expect(mprotect(region + i * page, page, PROT_READ) == 0);
    }
}

static wsf_future gate;

static void *arrive_at_gate(void *left) {
    if (left) {
        wsf_release(wsf_fork(arrive_at_gate, word((uintptr_t)left - 1)));
        return wsf_get(gate);
    }
    return fulfill_handle(&gate);
}

static void *suspend_too_many(void *unused) {
    gate = wsf_promise();
    arrive_at_gate(word((uintptr_t)2 * MAPPINGS_LEFT));
    return unused;
}

/* The run may stop, or go on without guards; either way it must say so. */
START_TEST(running_out_of_mappings_is_explained) {
    configure(_i, 2);
    setenv("WSF_STACK_GUARD", "mprotect", 1);
    preparation = use_up_mappings;
    chosen = suspend_too_many;
    outcome result = in_child(run_chosen);
    ck_assert_msg(result.status == 0 || result.status == WSF_EXIT_FAILURE,
                  "exit status %d: %.1500s", result.status, result.err);
    assert_one_line(result.err, "vm.max_map_count");
}
END_TEST

START_TEST(programs_run_with_mprotect_guards) {
    configure(_i, 3);
    setenv("WSF_STACK_GUARD", "mprotect", 1);
    check_random_programs(NULL, 0, platform_scaled(20, 5));
    if (!platform_under(UNDER_ANY_TOOL)) {
        run_root(suspend_too_many, NULL);
    }
}
END_TEST

Suite *test_suite(void) {
    start_quickly();
    Suite *suite = suite_create("stacks");
    TCase *tests = test_case(suite, "stacks");
    add_table_test(tests, each_task_has_its_whole_stack, COUNT(sizes));
    bool arrays = runs_unless(UNDER_ANY_TOOL, "overflow by an array",
                              "has its own memory where the array would land");
    add_table_test(tests, overflow_names_the_variable, COUNT(overflows) - (arrays ? 0 : 2));
    if (system_can_filter("overflow_is_caught_on_an_older_kernel")) {
        add_policy_test(tests, overflow_is_caught_on_an_older_kernel);
    }
    if (runs_unless(UNDER_VALGRIND, "other_faults_go_to_the_programs_handler",
                    "reports the deliberate fault as an error")) {
        add_table_test(tests, other_faults_go_to_the_programs_handler, COUNT(faults));
    }
    add_policy_test(tests, programs_run_with_mprotect_guards);
    const char *test = "running_out_of_mappings_is_explained";
    if (system_number(MAPPINGS_LIMIT, "") > 1 << 21) {
        test_skip(test, "vm.max_map_count is too high to reach");
    } else if (runs_unless(UNDER_ANY_TOOL, test, "needs mappings of its own")) {
        add_policy_test(tests, running_out_of_mappings_is_explained);
    }
    return suite;
}
