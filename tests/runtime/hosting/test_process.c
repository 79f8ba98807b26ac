/* The runtime as a guest in a process: its life cycle, exit, fork, signals, floating point. */
#include "tests/support/system.h"
#include "tests/support/tasks.h"

#include <fenv.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void cycle(size_t times) {
    for (size_t i = 0; i < times; i++) {
        wsf_runtime *runtime = new_runtime(policy_of((int)i), 1 + (int)(i % 3));
        if (i % 5 != 0) {
            expect(wsf_runtime_run(runtime, fibonacci, word(8), NULL) == WSF_OK);
        }
        if (i % 25 == 0) {
            check_random_programs(runtime, i, 1);
        }
        expect(wsf_runtime_destroy(runtime) == WSF_OK);
    }
}

/* glibc counts the blocks in a thread's cache as in use, so fill that cache first. */
static size_t heap_in_use(void) {
    for (size_t size = 8; size <= 1032; size += 16) {
        void *volatile blocks[8];
        for (size_t i = 0; i < COUNT(blocks); i++) {
            blocks[i] = malloc(size);
        }
        for (size_t i = 0; i < COUNT(blocks); i++) {
            free(blocks[i]);
        }
    }
    return mallinfo2().uordblks;
}

/* Under a tool the sizes mean nothing, and its own leak check takes their place. */
START_TEST(create_and_destroy_leak_nothing) {
    mallopt(M_ARENA_MAX, 1); /* a thread's arena stays mapped */
    cycle(12);
    long threads = platform_under(UNDER_ANY_TOOL) ? system_threads() : 1;
    long files = system_open_files();
    long mapped = system_mapped_bytes();
    size_t allocated = heap_in_use();
    cycle(platform_scaled(1000, 12));
    ck_assert(system_threads_fall_to(threads));
    ck_assert_int_eq(system_open_files(), files);
    if (!platform_under(UNDER_ANY_TOOL)) {
        ck_assert_int_lt(system_mapped_bytes() - mapped, 2 << 20);
        ck_assert_uint_lt(heap_in_use(), allocated + 8000); /* a block is 32 bytes at least */
    }
}
END_TEST

static int exiting_worker;

static void say_goodbye(void) {
    fputs(" goodbye", stdout);
}

static void exit_or_work(void) {
    if (wsf_worker_id() == exiting_worker) {
        fputs("buffered", stdout);
        exit(23);
    }
    for (;;) {
        fibonacci(word(12));
        usleep(100);
    }
}

static void *exit_from_task(void *unused) {
    on_every_worker(exit_or_work);
    return unused;
}

static void run_until_exit(void) {
    atexit(say_goodbye);
    run_root(exit_from_task, NULL);
}

START_TEST(exit_inside_a_task_ends_the_process) {
    configure(policy_of(_i), 3);
    exiting_worker = row_of(_i);
    outcome result = in_child(run_until_exit);
    ck_assert_msg(result.status == 23, "exit status %d: %.1500s", result.status, result.err);
    ck_assert_str_eq(result.out, "buffered goodbye");
    ck_assert_ptr_null(strstr(result.err, "wsf: "));
}
END_TEST

static cpu_set_t first_mask;

/* Returns the child's wait status. */
static void *fork_and_run(void *unused) {
    (void)unused;
    pid_t child = fork();
    expect(child >= 0);
    if (child == 0) {
        run_root(meet_every_worker, NULL);
        expect(run_root(fibonacci, word(12)) == 144 && config_of(NULL).workers == 3);
        cpu_set_t mask = system_affinity();
        expect(CPU_EQUAL(&mask, &first_mask));
        _exit(EXIT_SUCCESS);
    }
    int status = -1;
    expect(waitpid(child, &status, 0) == child);
    return word((uintptr_t)status);
}

static atomic_int stop;

static void *keep_running(void *unused) {
    while (!atomic_load(&stop)) {
        expect(run_root(fibonacci, word(10)) == 55);
    }
    return unused;
}

static void fork_from_worker(void) {
    expect(fork_and_run(NULL) == NULL);
}

static void *fork_from_every_worker(void *unused) {
    usleep(20000); /* long enough for every worker to be pinned */
    on_every_worker(fork_from_worker);
    return unused;
}

START_TEST(a_child_of_fork_can_run) {
    configure(_i, 3);
    first_mask = system_affinity();
    run_root(meet_every_worker, NULL);
    ck_assert_ptr_null(fork_and_run(NULL));
    run_root(meet_every_worker, NULL);

    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, keep_running, NULL), 0);
    for (int round = 0; round < (int)platform_scaled(5, 1); round++) {
        ck_assert_ptr_null(fork_and_run(NULL));
    }
    atomic_store(&stop, 1);
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
}
END_TEST

START_TEST(a_child_forked_by_a_task_can_run) {
    configure(_i, 3);
    first_mask = system_affinity();
    run_root(fork_from_every_worker, NULL);
}
END_TEST

static bool mask_is_checked;
static atomic_int signals_handled;
static _Atomic pid_t worker_threads[3];

/* Fills some stack, as a real handler might, to spoil anything kept below the stack pointer. */
static void on_signal(int number) {
    volatile char scratch[2048];
    for (size_t i = 0; i < sizeof scratch; i += 8) {
        scratch[i] = (char)number;
    }
    atomic_fetch_add(&signals_handled, 1);
}

static void note_thread(void) {
    atomic_store(&worker_threads[wsf_worker_id()], gettid());
}

static void *note_threads(void *unused) {
    on_every_worker(note_thread);
    return unused;
}

static void *send_signals(void *unused) {
    while (!atomic_load(&stop)) {
        for (size_t i = 0; i < COUNT(worker_threads); i++) {
            tgkill(getpid(), atomic_load(&worker_threads[i]), SIGUSR1);
        }
        kill(getpid(), SIGUSR1);
        usleep(50);
    }
    return unused;
}

START_TEST(signals_do_not_disturb_a_run) {
    configure(_i, COUNT(worker_threads));
    struct sigaction action = {.sa_handler = on_signal}; /* no SA_RESTART: sleeps are cut short */
    ck_assert_int_eq(sigaction(SIGUSR1, &action, NULL), 0);
    sigset_t blocked;
    sigemptyset(&blocked);
    ck_assert_int_eq(pthread_sigmask(SIG_SETMASK, &blocked, NULL), 0);
    run_root(note_threads, NULL);
    pthread_t sender;
    ck_assert_int_eq(pthread_create(&sender, NULL, send_signals, NULL), 0);
    for (uint64_t seed = 0;
         seed < 10 || atomic_load(&signals_handled) < (int)platform_scaled(1000, 50); seed++) {
        check_random_programs(NULL, seed, 1);
        expect(run_root(fibonacci, word(15)) == 610);
    }
    atomic_store(&stop, 1);
    ck_assert_int_eq(pthread_join(sender, NULL), 0);
    ck_assert_int_eq(pthread_sigmask(SIG_BLOCK, NULL, &blocked), 0);
    ck_assert(!mask_is_checked || sigisemptyset(&blocked));
}
END_TEST

/* fegetround and arithmetic use different registers on x86-64. Valgrind's arithmetic always rounds
 * to nearest. */
static bool rounds(int mode) {
    volatile double one = 1;
    volatile double tiny = 0x1p-80;
    volatile double above = one + tiny;
    volatile double below = one - tiny;
    bool computed = (above > 1) == (mode == FE_UPWARD) && (below < 1) == (mode == FE_DOWNWARD);
    return fegetround() == mode && (computed || platform_under(UNDER_VALGRIND));
}

typedef struct {
    wsf_future ping, pong;
    atomic_int arrivals;
} exchange;

static void *round_downward(void *argument) {
    exchange *e = argument;
    int inherited = fegetround();
    fesetround(FE_DOWNWARD);
    meet(&e->arrivals, wsf_worker_count());
    wsf_fulfill(e->ping, NULL);
    wsf_touch(e->pong);
    expect(rounds(FE_DOWNWARD));
    usleep(2000); /* so that this worker resumes the parent */
    fesetround(inherited);
    return NULL;
}

static void *round_upward(void *unused) {
    for (int round = 0; round < 4; round++) {
        exchange e = {.ping = wsf_promise(), .pong = wsf_promise()};
        fesetround(FE_UPWARD);
        wsf_future future = wsf_fork(round_downward, &e);
        expect(rounds(FE_UPWARD));
        meet(&e.arrivals, wsf_worker_count());
        wsf_touch(e.ping);
        expect(rounds(FE_UPWARD));
        wsf_fulfill(e.pong, NULL);
        wsf_touch(future);
        expect(rounds(FE_UPWARD));
        fesetround(FE_TONEAREST);
    }
    return unused;
}

START_TEST(rounding_follows_a_task) {
    configure(policy_of(_i), 1 + row_of(_i));
    run_root(round_upward, NULL);
    ck_assert(rounds(FE_TONEAREST));
}
END_TEST

Suite *test_suite(void) {
    warm_up();
    Suite *suite = suite_create("process");
    TCase *tests = test_case(suite, "process");
    tcase_add_test(tests, create_and_destroy_leak_nothing);
    add_table_test(tests, exit_inside_a_task_ends_the_process, 2);
    if (runs_unless(UNDER_TSAN | UNDER_ASAN | UNDER_EMULATOR, "runs in a child of fork",
                    "cannot safely start threads in the child of a process that has some")) {
        add_policy_test(tests, a_child_of_fork_can_run);
        add_policy_test(tests, a_child_forked_by_a_task_can_run);
    }
    mask_is_checked = runs_unless(UNDER_TSAN, "the caller's signal mask after a run",
                                  "changes the mask itself to deliver signals");
    add_policy_test(tests, signals_do_not_disturb_a_run);
    add_table_test(tests, rounding_follows_a_task, 2);
    return suite;
}
