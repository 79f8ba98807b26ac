/* A program for `wsf compare` to measure. Its first argument says how it behaves. */
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wsf.h>

enum { LINES = 100, LINE_BYTES = 64, MANY_FORKS = 100000, HUGE_FORKS = 350000, FAILED = 3 };

static const char *mode;
static bool reports_accesses;
static atomic_int arrived;
static _Alignas(LINE_BYTES) char block[LINES * LINE_BYTES];

static bool is(const char *name) {
    return strcmp(mode, name) == 0;
}

static bool variable_is(const char *name, const char *value) {
    const char *actual = getenv(name);
    return actual && strcmp(actual, value) == 0;
}

static void *nothing(void *arg) {
    return arg;
}

static void *leave(void *arg) {
    (void)arg;
    exit(EXIT_SUCCESS);
}

/* Neither half ends before the other has begun, so two workers steal exactly once. Both read the
 * same block, which the thief then misses a second time. */
static void *half(void *arg) {
    atomic_fetch_add(&arrived, 1);
    while (wsf_worker_count() > 1 && atomic_load(&arrived) < 2) {
        sched_yield();
    }
    if (reports_accesses) {
        wsf_access(block, is("shrink") && wsf_worker_count() > 1 ? LINE_BYTES : sizeof block);
    }
    return arg;
}

static void *root(void *arg) {
    wsf_future other = wsf_fork(half, NULL);
    half(NULL);
    wsf_touch(other);
    if (is("vary") && wsf_worker_count() > 1) {
        wsf_touch(wsf_fork(nothing, NULL));
    }
    int forks = is("many") ? MANY_FORKS : is("huge") ? HUGE_FORKS : 0;
    forks += is("huge-vary") ? HUGE_FORKS + wsf_worker_count() : 0;
    forks += is("search") && variable_is("WSF_POLICY", "parent-first") ? LINES : 0;
    for (int i = 0; i < forks; i++) {
        wsf_touch(wsf_fork(nothing, NULL));
    }
    if (is("exit")) {
        wsf_touch(wsf_fork(leave, NULL));
    }
    return arg;
}

static void log_configuration(void) {
    char input[16] = "";
    FILE *log = fopen("log", "a");
    if (log) {
        fprintf(log, "%.1s%s%s%s ", getenv("WSF_POLICY"), getenv("WSF_WORKERS"),
                getenv("WSF_TRACE")     ? "t"
                : getenv("WSF_SAMPLES") ? "s"
                                        : "",
                fgets(input, sizeof input, stdin) ? input : "");
        fclose(log);
    }
}

/* Leaves the ids of itself and of a child that ignores Ctrl-C in the file "pids". */
static void hang(void) {
    signal(SIGINT, SIG_IGN);
    pid_t child = fork();
    FILE *pids = child > 0 ? fopen("pids.new", "w") : NULL;
    if (pids) {
        fprintf(pids, "%d %d\n", getpid(), child);
        fclose(pids);
        rename("pids.new", "pids");
    }
    sleep(100);
}

static int misbehave(void) {
    bool last = variable_is("WSF_POLICY", "parent-first") && variable_is("WSF_WORKERS", "2");
    if ((is("fail") && last) || (is("unrecordable") && getenv("WSF_TRACE"))) {
        fputs("subject: giving up\n", stderr);
        return FAILED;
    }
    if (is("crash") && last) {
        raise(SIGKILL);
    }
    if (is("hang")) {
        hang();
    }
    if (is("daemon") && fork() != 0) {
        exit(EXIT_SUCCESS);
    }
    if (is("daemon")) {
        sleep(100);
    }
    if (is("terminal")) {
        raise(SIGTTIN); /* as a read of the terminal does from the background */
    }
    if (is("narrow")) {
        cpu_set_t own;
        CPU_ZERO(&own);
        CPU_SET((size_t)sched_getcpu(), &own);
        sched_setaffinity(0, sizeof own, &own);
    }
    if (is("log")) {
        log_configuration();
    }
    return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    mode = argc > 1 ? argv[1] : "";
    reports_accesses = is("access") || is("shrink") || strstr(argv[0], "modelled");
    puts("the subject's own output");
    wsf_config config = WSF_CONFIG_INIT;
    config.workers = is("workers") ? 3 : 0;
    config.policy = is("policy") ? WSF_FUTURE_FIRST : WSF_POLICY_DEFAULT;
    wsf_runtime *runtime = NULL;
    if (misbehave() || wsf_runtime_create(&config, &runtime)) {
        return FAILED;
    }
    int error = is("idle") ? 0 : wsf_runtime_run(runtime, root, NULL, NULL);
    wsf_runtime_destroy(runtime);
    if (is("_exit")) {
        _exit(error);
    }
    return error;
}
