/* A program whose argument chooses what it does, so that one variant can replay another's trace. */
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wsf.h>

static const char *variant;
static atomic_bool released;

static bool is(const char *name) {
    return strcmp(variant, name) == 0;
}

/* Notes where it ran, for the test to compare. */
static void *leaf(void *place) {
    atomic_store((atomic_int *)place, wsf_worker_id());
    while (is("blocked") && !atomic_load(&released)) {
        sched_yield();
    }
    return NULL;
}

static void *root(void *unused) {
    /* Some variants end before their futures do, or give two of them one place. */
    static atomic_int places[2];
    wsf_future first = wsf_fork(leaf, &places[0]);
    wsf_future second = wsf_fork(leaf, &places[1]);
    if (is("extra-fork")) {
        wsf_release(wsf_fork(leaf, &places[1]));
    }
    if (is("early-end")) {
        return unused;
    }
    if (is("exit")) {
        exit(0);
    }
    wsf_touch(is("swapped") ? first : second);
    wsf_touch(is("swapped") ? second : first);
    atomic_store(&released, true);
    printf("%d %d %d\n", atomic_load(&places[0]), atomic_load(&places[1]), wsf_worker_id());
    return unused;
}

static int run_on_own_runtime(wsf_fn task) {
    wsf_config config = WSF_CONFIG_INIT;
    config.workers = 3;
    config.policy = WSF_PARENT_FIRST;
    wsf_runtime *runtime = NULL;
    return wsf_runtime_create(&config, &runtime) || wsf_runtime_run(runtime, task, NULL, NULL) ||
           wsf_runtime_destroy(runtime);
}

static void *overlapping_root(void *unused) {
    if (run_on_own_runtime(root) != 0) {
        exit(1);
    }
    return unused;
}

static bool child_succeeds(void) {
    fflush(stdout);
    if (fork() == 0) {
        exit(0);
    }
    int status = 1;
    return wait(&status) > 0 && status == 0;
}

/* departing_fixture VARIANT [RUNS] */
int main(int argc, char **argv) {
    variant = argc > 1 ? argv[1] : "plain";
    for (long runs = argc > 2 ? strtol(argv[2], NULL, 10) : 1; runs > 0; runs--) {
        if (wsf_run(is("overlap") ? overlapping_root : root, NULL, NULL) != WSF_OK ||
            (is("child") && !child_succeeds())) {
            return 1;
        }
        if (is("runtimes") && run_on_own_runtime(root) != 0) {
            return 1;
        }
    }
    return is("fails") ? 3 : 0;
}
