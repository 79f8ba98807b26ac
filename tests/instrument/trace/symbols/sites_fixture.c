/* Small programs whose calls are marked by comments, so that suites can find their lines.
 * Usage: sites_fixture core|typed|fork-join|mixed|exit|misuse */
#include <stdlib.h>
#include <string.h>
#include <wsf.h>

static void *identity(void *value) {
    return value;
}

static void *reads_twice(void *unused) {
    wsf_future future = wsf_fork(identity, unused); /* core fork */
    wsf_get(future);
    return wsf_touch(future); /* core touch */
}

WSF_TASK(int, square, int, n) {
    return n * n;
}

WSF_TASK(int, typed_twice, int, n) {
    square_future future = square_fork(n); /* typed fork */
    int first = square_get(future);
    return first + square_touch(future); /* typed touch */
}

WSF_TASK(int, fib, int, n) {
    if (n < 2) {
        return n;
    }
    fib_future left = fib_fork(n - 1); /* fib fork */
    int right = fib(n - 2);
    return right + fib_touch(left);
}

static void *fib_root(void *unused) {
    fib(8);
    return unused;
}

static void *leaves(void *unused) {
    (void)unused;
    exit(EXIT_SUCCESS);
}

static void *never_returns(void *unused) {
    return wsf_touch(wsf_fork(leaves, unused));
}

static void *touches_twice(void *unused) {
    wsf_future future = wsf_fork(identity, unused);
    wsf_touch(future);
    return wsf_touch(future); /* misuse */
}

static int run_with_policy(wsf_policy policy) {
    wsf_config config = WSF_CONFIG_INIT;
    config.policy = policy;
    wsf_runtime *runtime = NULL;
    return wsf_runtime_create(&config, &runtime) ||
           wsf_runtime_run(runtime, fib_root, NULL, NULL) || wsf_runtime_destroy(runtime);
}

int main(int argc, char **argv) {
    const char *mode = argc > 1 ? argv[1] : "";
    int result = 0;
    if (strcmp(mode, "core") == 0) {
        return wsf_run(reads_twice, NULL, NULL);
    }
    if (strcmp(mode, "typed") == 0) {
        return typed_twice_run(&result, argc);
    }
    if (strcmp(mode, "mixed") == 0) {
        return run_with_policy(WSF_PARENT_FIRST) || run_with_policy(WSF_FUTURE_FIRST);
    }
    if (strcmp(mode, "exit") == 0) {
        return wsf_run(fib_root, NULL, NULL) || wsf_run(never_returns, NULL, NULL);
    }
    if (strcmp(mode, "misuse") == 0) {
        return wsf_run(touches_twice, NULL, NULL);
    }
    return strcmp(mode, "fork-join") != 0 || wsf_run(fib_root, NULL, NULL);
}
