/* Misses that a counter sampled under one policy, charged to lines, deviations and fork sites.
 *
 * Invariant: every figure is an estimate, the sum of the events that its samples stand for. Misses
 * inside wsf, the recorder included, are kept apart and charged to nothing. The fork sites and
 * `unattributed` add up to `wide - one`, and so do the kinds of deviation. */
#ifndef INSTRUMENT_ANALYSIS_SAMPLED_MISSES_H
#define INSTRUMENT_ANALYSIS_SAMPLED_MISSES_H

#include "instrument/analysis/schedule/deviations.h"
#include "instrument/trace/samples/samples.h"
#include "instrument/trace/trace.h"

/* A difference of fewer standard errors may be the sampling's own. */
#define SAMPLED_SIGNIFICANCE 3

typedef struct {
    site_name *site;
    double one;          /* on one worker */
    double wide;         /* on the most */
    double variance;     /* of wide - one, from sampling alone */
    double instructions; /* on one worker; NaN if they were not sampled */
} sampled_line;

typedef struct {
    site_name *site;
    uint64_t steals;
    uint64_t deviations;
    double extra; /* over the same strands' misses on one worker */
} sampled_fork;

/* A zeroed one is empty. */
typedef struct {
    uint32_t workers; /* of the wide run; 0 if nothing was sampled */
    problem absent;   /* and then why */
    size_t samples;
    sampled_line total;  /* the program's own code and the libraries that it calls; no site */
    double in_wsf;       /* in the wide run */
    sampled_line *lines; /* by falling misses in the wide run */
    size_t line_count;

    problem no_forks; /* empty if the rest is known */
    /* Extra misses from a deviation of each kind to its worker's next one; under DEVIATION_NONE,
     * those before a run's first. */
    double after[DEVIATION_OTHER + 1];
    double refills;      /* those after deviations, with no more than a cache's worth for each */
    sampled_fork *forks; /* by falling extra misses */
    size_t fork_count;
    double unattributed;
} sampled_misses;

/* A sampled start of the program, and the trace that it wrote, or null. */
typedef struct {
    const sampled_run *samples;
    const trace *recording;
} sampled_start;

/* Fills the first half. The runs' lines are numbered in `map`; `instructions` may be null, and
 * `wide` the same as `one`. Fails only if memory runs out. */
bool sampled_misses_by_line(const sampled_run *one, const sampled_run *wide,
                            const sampled_run *instructions, const code_map *map,
                            sampled_misses *result, problem *why);

/* Fills the second half, or else `no_forks`. Both starts need recordings. */
void sampled_misses_by_fork(sampled_start one, sampled_start wide, double cache_lines,
                            sampled_misses *result);

/* Whether `wide` and `one` are further apart than sampling alone would put them. */
bool sampled_line_differs(const sampled_line *line);

/* The sums over the lines of the site's function; `site` is the first of them, or null. */
sampled_line sampled_misses_of_function(const sampled_misses *self, const site_name *site);

/* Leaves it zeroed. */
void sampled_misses_free(sampled_misses *self);

#endif
