#include "tests/support/tasks.h"

#include "tests/support/programs/interpreter.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { NEVER_SECONDS = 60 };

void expectation_failed(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: expected %s\n", file, line, condition);
    _exit(EXIT_FAILURE);
}

void assert_one_line(const char *text, const char *cause) {
    /* A tool may add remarks of its own. */
    const char *line = platform_under(UNDER_ANY_TOOL) ? strstr(text, "wsf: ") : text;
    ck_assert_msg(line && strncmp(line, "wsf: ", 5) == 0, "no message of wsf's in: %.1500s", text);
    const char *end = strchr(line, '\n');
    ck_assert_msg(end && (platform_under(UNDER_ANY_TOOL) ? !strstr(end, "wsf: ") : !end[1]),
                  "not one line: %.1500s", text);
    assert_contains(line, cause);
}

void assert_fatal(outcome result, const char *cause) {
    ck_assert_msg(result.status == WSF_EXIT_FAILURE, "exit status %d, expecting \"%s\": %.1500s",
                  result.status, cause, result.err);
    assert_one_line(result.err, cause);
}

bool runs_unless(unsigned tools, const char *test, const char *why) {
    const char *tool = platform_under(tools);
    if (tool) {
        char reason[200];
        snprintf(reason, sizeof reason, "%s %s", tool, why);
        test_skip(test, reason);
    }
    return !tool;
}

void add_table_test(TCase *tests, const TTest *test, size_t rows) {
    bool in_turn = rows > 2 && platform_under(UNDER_ANY_TOOL);
    for (int index = 0; index < 2 * (int)rows; index++) {
        if (!in_turn || index % 2 == row_of(index) % 2) {
            tcase_add_loop_test(tests, test, index, index + 1);
        }
    }
}

void configure(int policy, int workers) {
    char count[16];
    snprintf(count, sizeof count, "%d", workers);
    setenv("WSF_WORKERS", count, 1);
    setenv("WSF_POLICY", policy == WSF_FUTURE_FIRST ? "future-first" : "parent-first", 1);
}

int configure_nth(int index) {
    int workers = (const int[]){1, 2, 8}[row_of(index)];
    configure(policy_of(index), workers);
    return workers;
}

void assert_holds_everywhere(const char *command) {
    for (int index = 0; index < CONFIGURATIONS; index++) {
        int workers = configure_nth(index);
        outcome result = shell("%s", command);
        ck_assert_msg(result.status == 0, "%.200s, %s on %d workers: status %d: %.900s%.900s",
                      command, wsf_policy_name(policy_of(index)), workers, result.status,
                      result.out, result.err);
    }
}

void start_quickly(void) {
    setenv("HWLOC_PLUGINS_PATH", "/dev/null", 1);
}

void warm_up(void) {
    start_quickly();
    if (!platform_under(UNDER_VALGRIND | UNDER_EMULATOR)) {
        return;
    }
    for (int policy = WSF_FUTURE_FIRST; policy <= WSF_PARENT_FIRST; policy++) {
        wsf_runtime *runtime = new_runtime(policy, 2);
        expect(wsf_runtime_run(runtime, meet_every_worker, NULL, NULL) == WSF_OK);
        check_random_programs(runtime, 0, 3);
        expect(wsf_runtime_destroy(runtime) == WSF_OK);
    }
}

wsf_runtime *new_runtime(int policy, int workers) {
    wsf_config config = WSF_CONFIG_INIT;
    config.policy = (wsf_policy)policy;
    config.workers = workers;
    wsf_runtime *runtime = NULL;
    expect(wsf_runtime_create(&config, &runtime) == WSF_OK);
    return runtime;
}

wsf_stats stats_of(wsf_runtime *runtime) {
    wsf_stats stats = WSF_STATS_INIT;
    expect(wsf_runtime_stats(runtime, &stats) == WSF_OK);
    return stats;
}

wsf_config config_of(wsf_runtime *runtime) {
    wsf_config config = WSF_CONFIG_INIT;
    expect(wsf_runtime_config(runtime, &config) == WSF_OK);
    return config;
}

uintptr_t run_root(wsf_fn root, void *argument) {
    void *result = NULL;
    expect(wsf_run(root, argument, &result) == WSF_OK);
    return (uintptr_t)result;
}

void await_count(atomic_int *counter, int goal) {
    time_t start = time(NULL);
    while (atomic_load(counter) < goal) {
        bool handshake_in_time = time(NULL) - start < NEVER_SECONDS;
        expect(handshake_in_time);
        usleep(20);
    }
}

void meet(atomic_int *arrivals, int party) {
    atomic_fetch_add(arrivals, 1);
    await_count(arrivals, party);
}

void *identity(void *value) {
    return value;
}

void *touch_handle(void *handle) {
    return wsf_touch(*(wsf_future *)handle);
}

void *get_handle(void *handle) {
    return wsf_get(*(wsf_future *)handle);
}

void *fulfill_handle(void *handle) {
    wsf_fulfill(*(wsf_future *)handle, handle);
    return NULL;
}

void *fibonacci(void *n) {
    if ((uintptr_t)n < 2) {
        return n;
    }
    wsf_future first = wsf_fork(fibonacci, word((uintptr_t)n - 1));
    uintptr_t second = (uintptr_t)fibonacci(word((uintptr_t)n - 2));
    return word((uintptr_t)wsf_touch(first) + second);
}

typedef struct {
    atomic_int arrivals;
    void (*visit)(void);
} gathering;

static void *attend(void *argument) {
    gathering *all = argument;
    meet(&all->arrivals, wsf_worker_count());
    if (all->visit) {
        all->visit();
    }
    return NULL;
}

void on_every_worker(void (*visit)(void)) {
    gathering all = {.visit = visit};
    int guests = wsf_worker_count() - 1;
    expect(guests >= 0);
    /* Not on the heap: a visit may call exit(), and LeakSanitizer does not see suspended tasks. */
    wsf_future futures[guests + 1];
    for (int i = 0; i < guests; i++) {
        futures[i] = wsf_fork(attend, &all);
    }
    attend(&all);
    for (int i = 0; i < guests; i++) {
        wsf_touch(futures[i]);
    }
}

void *meet_every_worker(void *unused) {
    on_every_worker(NULL);
    return unused;
}

void check_random_programs(wsf_runtime *runtime, uint64_t first_seed, uint64_t count) {
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        program_options options = program_varied(seed, 150);
        options.spin = 200;
        options.naps = 3;
        program *code = program_generate(options);
        reference *expected = reference_run(code, WSF_FUTURE_FIRST); /* values suit any policy */
        execution *log = interpret(code, runtime, false);
        const char *fault = execution_fault(log, code, expected);
        if (fault) {
            ck_abort_msg("seed %ju: %s", (uintmax_t)seed, fault);
        }
        execution_free(log);
        reference_free(expected);
        program_free(code);
    }
}
