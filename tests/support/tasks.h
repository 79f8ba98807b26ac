/* What the suites that drive the runtime through wsf.h share: settings, handshakes, small tasks.
 *
 * Invariant: nothing here depends on how fast the machine is. A handshake waits for as long as it
 * takes, and fails the test only after a limit that stands for "never". */
#ifndef TESTS_SUPPORT_TASKS_H
#define TESTS_SUPPORT_TASKS_H

#include "tests/support/platform.h"
#include "tests/support/process.h"
#include "tests/support/suite.h"

#include <stdatomic.h>
#include <wsf.h>

/* Runs the test once for each policy, which it finds in _i. */
#define add_policy_test(tests, test)                                                               \
    tcase_add_loop_test(tests, test, WSF_FUTURE_FIRST, WSF_PARENT_FIRST + 1)

/* Runs the test for each of `rows` rows under each policy: see row_of and policy_of. Under a tool,
 * where each start is slow, the rows of a long table take the policies in turn. */
void add_table_test(TCase *tests, const TTest *test, size_t rows);
#define row_of(index) ((index) / 2)

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* For tasks: unlike ck_assert, it takes no lock and makes no system call while all is well. */
#define expect(condition)                                                                          \
    ((condition) ? (void)0 : expectation_failed(#condition, __FILE__, __LINE__))
_Noreturn void expectation_failed(const char *condition, const char *file, int line);

/* Exit status WSF_EXIT_FAILURE, and one line of wsf's that holds `cause`. */
void assert_fatal(outcome result, const char *cause);
void assert_one_line(const char *text, const char *cause);

/* Whether the test can run; if it is under one of `tools`, reports it skipped because of `why`. */
bool runs_unless(unsigned tools, const char *test, const char *why);

static inline void *word(uintptr_t value) {
    return (void *)value;
}

/* Sets the variables that the process-wide runtime will start from. */
void configure(int policy, int workers);

/* The same for one of these configurations: both policies on 1, 2 and 8 workers, which it returns.
 */
enum { CONFIGURATIONS = 6 };
int configure_nth(int index);

/* A shell command succeeds in each of them. */
void assert_holds_everywhere(const char *command);

/* For suites that are not about placement: hwloc spends most of a start loading its plugins. */
void start_quickly(void);

/* The same, and under Valgrind or an emulator has the runtime's code translated once, before the
 * tests are forked. Not for a suite that needs the first runtime of its process. */
void warm_up(void);

wsf_runtime *new_runtime(int policy, int workers);
wsf_stats stats_of(wsf_runtime *runtime);
wsf_config config_of(wsf_runtime *runtime);

/* wsf_run, which must succeed. */
uintptr_t run_root(wsf_fn root, void *argument);

/* Blocks the thread, calling nothing of wsf, until the counter reaches `goal`. */
void await_count(atomic_int *counter, int goal);

/* Counts the caller in and waits for the rest of the party. */
void meet(atomic_int *arrivals, int party);

/* Tasks. */
void *identity(void *value);
void *touch_handle(void *handle);
void *get_handle(void *handle);
void *fulfill_handle(void *handle); /* with the address of the handle */
void *fibonacci(void *n);           /* forks fibonacci(n + 1) - 1 times */
/* Has every worker inside a task at once, where each calls visit() unless that is null. */
void on_every_worker(void (*visit)(void));
void *meet_every_worker(void *unused);

/* Runs seeded random programs of every shape and checks their values; null means wsf_run. */
void check_random_programs(wsf_runtime *runtime, uint64_t first_seed, uint64_t count);

#endif
