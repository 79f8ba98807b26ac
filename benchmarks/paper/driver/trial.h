/* One construction under one forced schedule, in the simulator and on the real runtime.
 *
 * The program is recorded on one worker, a schedule is made for its DAG, and the program is
 * recorded again while it replays that schedule.
 *
 * Invariant: the real figures come from the two recordings alone. */
#ifndef BENCHMARKS_PAPER_DRIVER_TRIAL_H
#define BENCHMARKS_PAPER_DRIVER_TRIAL_H

#include "instrument/analysis/cache/geometry.h"
#include "instrument/analysis/graph/structure.h"
#include "instrument/base/sentence.h"
#include "instrument/command/launch/launch.h"

/* Files in the launcher's folder, which last until the next trial. */
#define TRIAL_ONE_WORKER "one-worker"
#define TRIAL_SCHEDULE "schedule"

typedef struct {
    launcher launch;
    const char *program; /* made from benchmarks/paper/ */
    const char *folder;  /* for the files that are kept */
} laboratory;

/* The program's parameters. One that is zero keeps its default, and its name leaves it out. */
typedef enum {
    SIZE_K,
    SIZE_D,
    SIZE_N,
    SIZE_C,
    SIZE_BLOCK,
    SIZE_SEED,
    SIZE_UNTOUCHED,
    SIZE_COUNT
} size_letter;

extern const char *const size_names[SIZE_COUNT];

typedef enum {
    FORCE_ONE_STEAL,
    FORCE_ROWS,  /* see adversary_rows */
    FORCE_RANDOM /* a seeded simulation in which a steal takes as long as a strand */
} forcing;

typedef struct {
    const char *name;
    wsf_policy policy;
    uint32_t size[SIZE_COUNT];
    forcing force;
    uint32_t workers; /* for FORCE_RANDOM */
} construction;

typedef struct {
    uint64_t workers;
    uint64_t strands;
    uint64_t span;
    uint64_t touches;
    uint64_t steals;
    uint64_t deviations;
    uint64_t sequential_misses; /* in the paper's cache of C blocks, counted in lines */
    uint64_t misses;
    structure_class category;
    bool single_touch, local_touch, super_final;
} trial_figures;

typedef struct {
    trial_figures simulated;
    trial_figures real;
} trial;

static inline double trial_extra_misses(const trial_figures *figures) {
    return (double)figures->misses - (double)figures->sequential_misses;
}

/* "chain k=8 C=4": its name, and its command line. */
sentence construction_name(const construction *subject);

/* Runs the program; the request needs all but the program and the policy. */
bool construction_launch(const laboratory *lab, const construction *subject, launch_request request,
                         problem *why);

/* The path of a file to keep. */
scratch_name laboratory_file(const laboratory *lab, const char *name, const char *extension);

/* Unless it is null, the replayed run's trace stays at `keep`. */
bool trial_run(const laboratory *lab, const construction *subject, const char *keep, trial *result,
               problem *why);

/* The same, but it also fails unless the simulator and the runtime give equal figures. */
bool trial_run_checked(const laboratory *lab, const construction *subject, const char *keep,
                       trial_figures *real, problem *why);

#endif
