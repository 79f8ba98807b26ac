/* Programs that are awkward to record. The argument names one. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <wsf.h>

#define require(condition) ((condition) ? (void)0 : (fputs(#condition "\n", stderr), _Exit(9)))

static char *self;

/* A tree of 2^depth - 1 forks. */
static void *tree(void *depth) {
    if (depth) {
        wsf_future left = wsf_fork(tree, (void *)((uintptr_t)depth - 1));
        tree((void *)((uintptr_t)depth - 1));
        wsf_touch(left);
    }
    return NULL;
}

static void run(wsf_fn root, uintptr_t argument) {
    require(wsf_run(root, (void *)argument, NULL) == WSF_OK);
}

static void small(void) {
    run(tree, 1);
}

static void large(void) {
    run(tree, 16);
    puts("done");
}

static long peak_kilobytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

static void growth(void) {
    run(tree, 16);
    long before = peak_kilobytes();
    run(tree, 20);
    printf("%ld\n", peak_kilobytes() - before);
}

static void runtimes(void) {
    for (int workers = 1; workers <= 3; workers++) {
        wsf_config config = WSF_CONFIG_INIT;
        config.workers = workers;
        config.policy = workers == 1 ? WSF_FUTURE_FIRST : WSF_PARENT_FIRST;
        wsf_runtime *runtime;
        require(wsf_runtime_create(&config, &runtime) == WSF_OK);
        for (uintptr_t depth = 1; workers != 2 && depth <= 2; depth++) {
            require(wsf_runtime_run(runtime, tree, (void *)depth, NULL) == WSF_OK);
        }
        require(wsf_runtime_destroy(runtime) == WSF_OK);
    }
}

static atomic_int arrived;

static void *meet(void *depth) {
    for (arrived++; arrived < 2;) {
        sched_yield();
    }
    return tree(depth);
}

static void *run_and_meet(void *unused) {
    run(meet, 2);
    return unused;
}

static void overlap(void) {
    pthread_t thread;
    small();
    require(pthread_create(&thread, NULL, run_and_meet, NULL) == 0);
    run_and_meet(NULL);
    pthread_join(thread, NULL);
}

static void *exit_after_tree(void *depth) {
    tree(depth);
    exit(0);
}

static void *exit_amid_work(void *depth) {
    wsf_future work = wsf_fork(tree, depth);
    wsf_touch(wsf_fork(exit_after_tree, (void *)2));
    return wsf_touch(work);
}

static void exit_in_root(void) {
    run(exit_after_tree, 2);
}

static void exit_in_only_run(void) {
    run(exit_amid_work, 14);
}

static void exit_in_second_run(void) {
    small();
    run(exit_amid_work, 3);
}

static void run_at_exit(void) {
    atexit(small);
    small();
}

static void killed(void) {
    large();
    _Exit(0);
}

static void change_folder(void) {
    small();
    require(chdir("/") == 0);
}

static void in_a_child(void (*body)(void)) {
    int status = -1;
    pid_t child = fork();
    if (child == 0) {
        body();
        exit(0);
    }
    require(waitpid(child, &status, 0) == child && status == 0);
}

static void fork_child(void) {
    small();
    in_a_child(large);
    small();
}

static void become_large(void) {
    require(execl(self, self, "large", NULL) == 0);
}

static void start_child(void) {
    small();
    in_a_child(become_large);
}

static void reuse_descriptors(void) {
    small();
    int mine = open("mine", O_WRONLY | O_CREAT, 0600);
    for (int descriptor = 3; descriptor < mine + 20; descriptor++) {
        dup2(mine, descriptor);
    }
    large();
}

static void *make_accesses(void *unused) {
    wsf_access((void *)64, 1);
    wsf_future future = wsf_fork(tree, NULL);
    wsf_access((void *)(64 * 5 - 1), 66);
    wsf_access((void *)64, 0);
    wsf_touch(future);
    wsf_access((void *)((uintptr_t)64 << 40), 8);
    return unused;
}

static void accesses(void) {
    wsf_access((void *)640, 1);
    run(make_accesses, 0);
}

static void *access_wildly(void *unused) {
    wsf_access(&unused, SIZE_MAX);
    return unused;
}

static void wild_access(void) {
    run(access_wildly, 0);
}

/* The nap comes when the clock is no longer read at every step. */
static void *nap_amid_tiny_strands(void *depth) {
    tree(depth);
    nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
    wsf_fulfill(wsf_promise(), NULL);
    return tree(depth);
}

static void nap(void) {
    struct timespec start;
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    run(nap_amid_tiny_strands, 16);
    clock_gettime(CLOCK_MONOTONIC, &end);
    printf("%ld\n", (end.tv_sec - start.tv_sec) * 1000000000 + end.tv_nsec - start.tv_nsec);
}

/* Fulfilling never moves a task, so errno is the same variable throughout. */
static void *keep_errno(void *unused) {
    for (int i = 0; i < 50000; i++) {
        wsf_future promise = wsf_promise();
        errno = EDOM;
        wsf_fulfill(promise, NULL);
        wsf_access(&unused, 1);
        require(errno == EDOM);
        wsf_release(promise);
    }
    return unused;
}

static void errno_kept(void) {
    run(keep_errno, 0);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {
        {"small", small},
        {"large", large},
        {"growth", growth},
        {"runtimes", runtimes},
        {"overlap", overlap},
        {"exit-in-root", exit_in_root},
        {"exit-in-only-run", exit_in_only_run},
        {"exit-in-second-run", exit_in_second_run},
        {"run-at-exit", run_at_exit},
        {"killed", killed},
        {"change-folder", change_folder},
        {"fork-child", fork_child},
        {"start-child", start_child},
        {"reuse-descriptors", reuse_descriptors},
        {"accesses", accesses},
        {"wild-access", wild_access},
        {"nap", nap},
        {"errno", errno_kept},
    };
    self = argv[0];
    for (size_t i = 0; argc == 2 && i < sizeof scenarios / sizeof *scenarios; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            argv[1][0] = '#'; /* as strtok or getopt may: the trace must not show it */
            scenarios[i].run();
            return 0;
        }
    }
    return 2;
}
