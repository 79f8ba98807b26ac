/* What the ordinary build shows of a program under future-first: the time of each of its lines, and
 * the figures of each of its fork sites.
 *
 * Invariant: a site is the user's own code; time in a library is charged to the line that called
 * it. A figure that cannot be had is NaN. A zeroed explanation is empty. */
#ifndef INSTRUMENT_ANALYSIS_PROFILE_EXPLANATION_H
#define INSTRUMENT_ANALYSIS_PROFILE_EXPLANATION_H

#include "instrument/trace/symbols/names.h"

#include <stddef.h>

/* Times are seconds of one run, summed over its workers. "Wide" is the run with the most. */
typedef struct {
    site_name *site;
    double one;          /* running, on one worker */
    double wide;         /* running, in the wide run, like the times that follow */
    double runtime;      /* in wsf, called from this line */
    double forking;      /* the part of that which is known to be forks */
    double blocked;      /* waiting in the kernel */
    double idle;         /* of other workers, while this line ran */
    double idle_runtime; /* while it was in wsf */
    double idle_blocked; /* while it waited */
    double variance;     /* of wide - one, from sampling alone */
    double work_share;   /* of the work on one worker */
    double span_share;   /* of the span; NaN without a recording */
    double slowdown;     /* wide over one; NaN if there are too few samples */
} line_time;

/* Adds all but the site, and works out the slow-down of the sum. */
void line_time_add(line_time *sum, const line_time *line);

/* A future's size is its work with that of all the futures under it. Times are in seconds, less the
 * cost of recording. */
typedef struct {
    site_name *site;
    uint64_t forks;
    double work; /* of its futures, those nested in one another counted once */
    double span; /* the longest of one of its futures */
    double median_size;
    double cutoff; /* the size below which not to fork; NaN unless the median is below it */
} fork_site_time;

typedef struct {
    const char *source; /* "perf_event" or "timer"; null if there are no lines */
    problem absent;     /* and then why */
    int workers;        /* of the wide run */
    double total;       /* the workers times the elapsed time of the wide run */
    line_time *lines;   /* by falling time in the wide run */
    size_t line_count;
    line_time unplaced; /* the time for which no line was found; it has no site */
    double forks;       /* on one worker, like the seconds that follow */
    double fork_cost;   /* the runtime's time over the forks */
    double cutoff;      /* a future should be at least this large */
    double work;        /* in the program's code, running or blocked */
    double span;        /* NaN without a recording */
    problem no_span;    /* empty unless there was one, and it could not be joined to its samples */
    fork_site_time *fork_sites; /* by falling count; none without a recording */
    size_t fork_site_count;
} explanation;

/* The line of a site, which may come from another build of the same source. Null if it has no time.
 */
const line_time *explanation_line(const explanation *self, const site_name *site);

/* The sums over the lines of the site's function; `site` is its costliest line, or null if none has
 * time. A stall is often sampled a line or two after the access that caused it, so these are the
 * safer figures for the cost of misses. */
line_time explanation_function(const explanation *self, const site_name *site);

/* Leaves it zeroed. */
void explanation_free(explanation *self);

#endif
