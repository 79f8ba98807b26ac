/* An explicit runtime for each policy. On one worker the order shows the difference between them:
 * future-first runs the future at its fork, and parent-first at its touch. */
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <wsf.h>

typedef struct {
    atomic_int length; /* atomic, since the parent and its future are parallel */
    char letters[3];
} order_log;

static void note(order_log *log, char letter) {
    log->letters[log->length++] = letter;
}

static void *future(void *log) {
    note(log, 'F');
    return NULL;
}

static void *parent(void *log) {
    wsf_future child = wsf_fork(future, log);
    note(log, 'P');
    return wsf_touch(child);
}

static int runs_in_order(wsf_policy policy) {
    wsf_config config = WSF_CONFIG_INIT;
    config.workers = 1;
    config.policy = policy;
    wsf_runtime *runtime = NULL;
    order_log log = {0};
    int error = wsf_runtime_create(&config, &runtime);
    if (!error) {
        wsf_runtime_config(runtime, &config); /* as it is in force */
        error = wsf_runtime_run(runtime, parent, &log, NULL);
        wsf_runtime_destroy(runtime);
    }
    printf("%s: %s\n", wsf_policy_name(config.policy), error ? wsf_strerror(error) : log.letters);
    return strcmp(log.letters, config.policy == WSF_FUTURE_FIRST ? "FP" : "PF") == 0;
}

int main(void) {
    return !(runs_in_order(WSF_FUTURE_FIRST) && runs_in_order(WSF_PARENT_FIRST));
}
