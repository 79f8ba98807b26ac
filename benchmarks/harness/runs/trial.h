/* A trial is one command in one configuration, with the samples taken of it so far.
 * A trial that is not TRIAL_OK is never run again, and all its figures are NaN. */
#ifndef BENCHMARKS_HARNESS_RUNS_TRIAL_H
#define BENCHMARKS_HARNESS_RUNS_TRIAL_H

#include "instrument/base/policy.h"

enum { MAX_ROUNDS = 101, MAX_TRIALS = 400, TEXT_BYTES = 240 };

/* Between the serial twin and the peers lie wsf's policies, each at its wsf_policy. */
typedef enum {
    SERIAL,
    FUTURE_FIRST = WSF_FUTURE_FIRST,
    PARENT_FIRST = WSF_PARENT_FIRST,
    TBB = 1 + POLICIES,
    GNU_OPENMP,
    LLVM_OPENMP,
    RAYON,
    RUNNER_COUNT
} runner;

#define FOR_EACH_POLICY(who) for (runner who = SERIAL + 1; (who) < TBB; (who)++)

const char *runner_name(runner who);  /* WSF_POLICY's value, or a peer's program */
const char *runner_title(runner who); /* in tables */

static inline bool is_peer(runner who) {
    return who >= TBB;
}

/* Workloads with the same program and options must print the same answer. */
typedef struct {
    const char *title;
    const char *program;
    const char *option;       /* null, or one word such as --size=35 */
    const char *version;      /* wsf's; null for the default */
    const char *peer_version; /* likewise */
} workload;

typedef enum {
    RUN_PLAIN,
    RUN_ON_TWO_CPUS,
    RUN_RECORDED,
    RUN_RELEASED, /* the same program from a build of the release */
    RUN_ANALYZE   /* `wsf analyze` of the trace that the RUN_RECORDED trial left */
} run_mode;

typedef struct {
    const workload *load;
    runner who;
    int workers;
    run_mode mode;
} configuration;

typedef enum { TRIAL_OK, TRIAL_ABSENT, TRIAL_TIMED_OUT, TRIAL_FAILED } trial_status;

typedef enum {
    SECONDS,         /* as the program timed itself */
    PROCESS_SECONDS, /* from start to exit */
    PEAK_BYTES,
    TRACE_BYTES,
    MEASURES
} measure;

typedef struct {
    configuration key;
    trial_status status;
    char reason[TEXT_BYTES];
    char answer[TEXT_BYTES];
    int count;
    double samples[MEASURES][MAX_ROUNDS];
} trial;

typedef struct {
    size_t count;
    trial trials[MAX_TRIALS];
} trial_set;

/* The spread is half the distance between the quartiles, as a fraction of the median.
 * One sample has none: NaN. */
typedef struct {
    double median;
    double spread;
} estimate;

/* Adds the trial if it is new. */
trial *trial_for(trial_set *set, configuration key);

/* Null if there is none. */
const trial *find_trial(const trial_set *set, configuration key);

bool same_problem(const workload *a, const workload *b);

void give_up(trial *stopped, trial_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

const char *status_name(trial_status status);

estimate estimate_of(const trial *of, measure what);

#endif
