/* Everything that `wsf compare` finds out about a program.
 *
 * Invariant: configurations ascend by workers from one, in the order of the policies. Time,
 * steals and counts come from runs that are not recording; deviations and model misses from
 * recordings, against the one-worker order under the same policy. */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_COMPARISON_H
#define INSTRUMENT_ANALYSIS_COMPARISON_COMPARISON_H

#include "instrument/analysis/comparison/sample.h"
#include "instrument/analysis/findings/finding.h"
#include "instrument/analysis/profile/account.h"
#include "instrument/analysis/profile/explanation.h"
#include "instrument/analysis/sampled/misses.h"
#include "instrument/analysis/scaling/projection.h"
#include "instrument/analysis/schedule/activity.h"
#include "instrument/analysis/schedule/analysis.h"
#include "instrument/base/host/host.h"
#include "instrument/base/host/load.h"
#include "instrument/base/policy.h"
#include "instrument/inprocess/counters/events.h"

#define RECORDINGS_MAX 99
#define RECORDINGS_BY_SIZE SIZE_MAX

typedef struct {
    char *const *program;
    const char *model_program; /* a build with accesses, which takes the same arguments; or null */
    const char *events;        /* a WSF_EVENTS, or null for the defaults */
    const char *sampled_event; /* one of the kernel's, "none", or null for the default */
    const int *workers;        /* ascending; one worker is measured whether listed or not */
    size_t worker_counts;
    size_t runs; /* 1 to SAMPLE_MAX */
    size_t
        most_runs; /* on the most workers, while the verdict is open; 0 for no more than `runs` */
    double
        budget; /* seconds for all but the timed runs; 0 for the default, INFINITY for no limits */
    size_t recordings; /* or RECORDINGS_BY_SIZE: three of a small program, one of a large */
    cache_geometry geometry;
    bool pictures; /* keep timelines and projections */
} comparison_request;

/* One recorded run, without its trace. */
typedef struct {
    analysis figures;
    site_names names;
    worker_activity activity;
    uint64_t fingerprint; /* of its DAG */
    size_t among;         /* it is the median of this many */
} recording;

/* A configuration's recording of one build. */
typedef struct {
    recording *kept; /* null if there is none */
    problem absent;  /* and then why */
    bool implied; /* a one-worker recording that was not needed: its order follows from a known DAG
                   */
} recorded;

typedef struct {
    int workers;
    wsf_policy policy;
    sample seconds;
    sample steals;
    sample forks;
    sample waiting; /* the share of the workers' time in which they could run, but had no CPU */
    double process_seconds; /* of the latest whole run, with the --prepare command */
    double process_bytes;   /* the most memory that a run had */
    int cpus; /* the fewest that the workers of a run could use between them; 0 if unknown */
    sample counts[EVENTS_MAX];
    problem no_count[EVENTS_MAX];
    recorded plain;
    recorded model; /* of the model program, if there is one */
    time_account account;
} configuration;

typedef struct {
    comparison_request asked;
    char *command_line;
    char **model_command; /* the program and its arguments, with model_program in its place */
    host machine;
    int cpus;           /* those that this process may use */
    uint64_t processes; /* the most wsf processes that one start of the program made */
    double forks;       /* the most in one timed run */
    machine_load load;
    bool openmp_binds;    /* the environment tells OpenMP to bind its threads */
    int looks;            /* how often the verdict could have been taken; 0 counts as once */
    double model_seconds; /* one run of the model program that is not recorded */
    double budget_seconds;
    double budget_began; /* on the monotonic clock */
    event_list events;
    size_t count;
    configuration *configurations;
    projection simulated[POLICIES];
    projection simulated_model[POLICIES];
    problem no_simulation; /* empty unless a projection failed */
    explanation explained;
    counter_event sampled_event; /* with no name if none was chosen */
    sampled_misses sampled[POLICIES];
    finding_list findings;
    problem findings_lost; /* empty unless memory ran out, and so some may be missing */
} comparison;

/* The same policy on one worker. */
static inline const configuration *comparison_baseline(const comparison *self,
                                                       const configuration *setting) {
    return &self->configurations[(size_t)(setting - self->configurations) % POLICIES];
}

static inline double comparison_speedup(const comparison *self, const configuration *setting) {
    return sample_median(comparison_baseline(self, setting)->seconds) /
           sample_median(setting->seconds);
}

/* The configurations with the most workers, one for each policy. */
static inline const configuration *comparison_widest(const comparison *self) {
    return &self->configurations[self->count - POLICIES];
}

/* The recording that holds a configuration's model misses, if any does. */
static inline const recorded *comparison_model(const comparison *self,
                                               const configuration *setting) {
    return self->asked.model_program ? &setting->model : &setting->plain;
}

/* Whether steals added a hundredth to its model misses. */
static inline bool recording_has_extra_misses(const recording *self) {
    const model_figures *model = &self->figures.model;
    return self->figures.has_misses &&
           100 * (double)model->extra[CACHE_PAPER] >= (double)model->parallel.level[CACHE_PAPER];
}

/* The recording to take fork sites from: one with misses if possible. Null if there is none. */
static inline const recording *comparison_blamed(const configuration *setting) {
    return setting->model.kept ? setting->model.kept : setting->plain.kept;
}

#endif
