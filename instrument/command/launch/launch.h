/* Starts a user's program, without a shell, under one configuration of the runtime.
 *
 * Invariant: every run reads the same input, and its output stays out of the command's own. One
 * launcher is open at a time; it holds the temporary folder of scratch.h. */
#ifndef INSTRUMENT_COMMAND_LAUNCH_LAUNCH_H
#define INSTRUMENT_COMMAND_LAUNCH_LAUNCH_H

#include "instrument/command/launch/scratch.h"
#include "instrument/command/launch/watch.h"

#include <wsf.h>

typedef struct {
    scratch_name input;
    /* These may be set once it is open. */
    double timeout;          /* seconds for each run; 0 for no limit */
    const char *preparation; /* a shell command to run before each, or null */
} launcher;

typedef struct {
    int status; /* as from wait() */
    struct rusage usage;
    double seconds; /* of the whole process */
    watch_result cut_short;
} launch_outcome;

typedef struct {
    char *const *program; /* and its arguments; null-terminated, looked up in PATH */
    int workers;          /* 0 leaves WSF_WORKERS as it is */
    wsf_policy policy;    /* WSF_POLICY_DEFAULT leaves WSF_POLICY as it is */
    const char *trace;    /* WSF_TRACE, or null; see scratch_file */
    const char *report;   /* WSF_REPORT, or null */
    const char *events;   /* WSF_EVENTS, or null */
    const char *replay;   /* WSF_REPLAY, or null */
    const char *samples;  /* WSF_SAMPLES, or null */
    const char *output;   /* a file for its standard output, or null */
    /* Null, or called in the child just before the program starts. */
    void (*prepare)(const void *context);
    const void *context;
    launch_outcome *outcome; /* null, or filled by launcher_run */
} launch_request;

/* `input` is a file for the program's standard input: "-" for the command's own, null for none. */
bool launcher_open(launcher *self, const char *input, problem *why);
void launcher_close(launcher *self);

/* True if the program exited with status 0 and left the trace and the report that were asked for.
 * Otherwise `why` says whether it could not start, failed, crashed, stopped, timed out or left no
 * report, in which configuration, and how its standard error ended. */
bool launcher_run(const launcher *self, const launch_request *request, problem *why);

/* For a caller that judges the run itself: false only if the program could not start. */
bool launcher_execute(const launcher *self, const launch_request *request, launch_outcome *outcome,
                      problem *why);

#endif
