/* An explicit runtime for each policy. On one worker the order shows the difference between them:
 * future-first runs the future at its fork, and parent-first at its touch. */
#include <stdio.h>
#include <string.h>
#include <wsf.h>

static void note(char *log, char letter) {
    log[strlen(log)] = letter;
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

static int runs_in_order(wsf_policy policy, const char *expected) {
    wsf_config config = WSF_CONFIG_INIT;
    config.workers = 1;
    config.policy = policy;
    wsf_runtime *runtime = NULL;
    char log[3] = "";
    int error = wsf_runtime_create(&config, &runtime);
    if (!error) {
        error = wsf_runtime_run(runtime, parent, log, NULL);
        wsf_runtime_destroy(runtime);
    }
    printf("%s: %s\n", wsf_policy_name(policy), error ? wsf_strerror(error) : log);
    return strcmp(log, expected) == 0;
}

int main(void) {
    return !(runs_in_order(WSF_FUTURE_FIRST, "FP") && runs_in_order(WSF_PARENT_FIRST, "PF"));
}
