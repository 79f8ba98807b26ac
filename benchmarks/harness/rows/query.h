/* What a row is written with: it asks for trials, and reports figures made from them. */
#ifndef BENCHMARKS_HARNESS_ROWS_QUERY_H
#define BENCHMARKS_HARNESS_ROWS_QUERY_H

#include "benchmarks/harness/rows/catalogue.h"
#include "benchmarks/harness/rows/rows.h"

typedef struct {
    const selection *chosen;
    trial_set *trials;
    figure_list *figures;
    const char *row;
} context;

extern const target no_target;
extern const target no_slower;

/* Whether a list with commas between has the name. A null list has every name. */
bool is_listed(const char *list, const char *name);

/* The next chosen workload after `load`, or the first if that is null, with all of `traits`. */
const entry *next_entry(const context *in, const entry *load, unsigned traits);

#define FOR_EACH(load, in, traits)                                                                 \
    for (const entry *(load) = NULL; ((load) = next_entry(in, load, traits));)

const trial *run(const context *in, const entry *load, runner who, int workers, run_mode mode);
quantity time_of(const context *in, const entry *load, runner who, int workers);

void report(const context *in, quantity value, target goal, const char *label, ...)
    __attribute__((format(printf, 4, 5)));

typedef struct {
    quantity time;
    const char *title;
} fastest;

/* Among the peers from `first` to `last` that have this workload. */
fastest fastest_peer(const context *in, const entry *load, runner first, runner last, int workers);

typedef void row_function(const context *in);

/* In forks.c */
row_function fork_cost, against_release, groups, flat_loops, operation_costs;
/* In loops.c */
row_function even_loops, uneven_loop, loop_order;
/* In programs.c */
row_function times, speed_up, against_peers, without_cutoffs, against_serial, policies, empty_run,
    oversubscribed;
/* In resources.c */
row_function memory, recording, analysis;

#endif
