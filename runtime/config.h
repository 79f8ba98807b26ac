/* Settings: a wsf_config field if it is set, else its WSF_* variable, else the default. */
#ifndef RUNTIME_CONFIG_H
#define RUNTIME_CONFIG_H

#include <stdbool.h>
#include <wsf.h>

typedef struct {
    wsf_config config;    /* complete, but that `workers` is 0 for "as many as the CPUs allow" */
    uint64_t deadlock_ms; /* 0: never report a deadlock that another thread might resolve */
    bool mprotect_guards;
} wsf_settings;

/* `wanted` may be null. Returns 0, or an error code after saying what is accepted. */
int wsf_config_resolve(const wsf_config *wanted, wsf_settings *settings);

/* The variable's value; null if it is unset or blank. */
const char *wsf_config_variable(const char *name);

/* Fills a caller's struct that begins with its own size, and may be older or newer than `ours`. */
int wsf_config_copy_out(void *theirs, const void *ours, size_t our_size);

#endif
