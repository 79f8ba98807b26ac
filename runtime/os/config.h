/* Settings: a wsf_config field if it is set, else its WSF_* variable, else the default. */
#ifndef RUNTIME_OS_CONFIG_H
#define RUNTIME_OS_CONFIG_H

#include <stdbool.h>
#include <wsf.h>

typedef enum { WSF_FORK_PUSHES_CONTINUATION = 1, WSF_FORK_PUSHES_FUTURE } wsf_fork_rule;

/* As `deadlock_ms`: such a wait gets one warning, and goes on. */
#define WSF_ONLY_WARN UINT64_MAX

typedef struct {
    wsf_config config;       /* complete, but that `workers` is 0 for "as many as the CPUs allow" */
    uint64_t deadlock_ms;    /* for a wait that another thread might end; 0 means for ever */
    wsf_fork_rule fork_rule; /* all that the scheduler knows of the policy */
    uint64_t loop_pieces;    /* of every wsf_loop; 0 lets it choose */
    int shown_workers;       /* 0, or what the program is told in place of the true number */
    unsigned warm_stacks;
    bool mprotect_guards;
    bool near_victims;
} wsf_settings;

/* `wanted` may be null. Returns 0, or an error code after saying what is accepted. */
int wsf_config_resolve(const wsf_config *wanted, wsf_settings *settings);

/* For an observer that has `worker_id`. */
void wsf_config_make_serial(wsf_settings *settings);

/* The config as the program sees it. */
static inline wsf_config wsf_config_shown(const wsf_settings *settings) {
    wsf_config shown = settings->config;
    shown.workers = settings->shown_workers ? settings->shown_workers : shown.workers;
    return shown;
}

/* The variable's value; null if it is unset or blank. */
const char *wsf_config_variable(const char *name);

/* Fills a caller's struct that begins with its own size, and may be older or newer than `ours`. */
int wsf_config_copy_out(void *theirs, const void *ours, size_t our_size);

#endif
