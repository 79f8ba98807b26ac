/* What is measured, and the target of each figure.
 *
 * The rows are worked out twice. The first time, asking for a trial adds it to the set and every
 * figure is NaN; the second time, after the samples are taken, the figures are real. So a row must
 * ask for the same trials whatever their values. */
#ifndef BENCHMARKS_HARNESS_ROWS_ROWS_H
#define BENCHMARKS_HARNESS_ROWS_ROWS_H

#include <stdio.h>

#include "benchmarks/harness/rows/figures.h"

typedef struct {
    const char *rows;      /* names with commas between; null for all */
    const char *workloads; /* programs, likewise */
    int workers;           /* of the parallel runs */
    int cpus;
    bool has_release; /* there is a build of it to compare with */
} selection;

/* Exits if the selection has a name that is not a row's or a workload's. */
void work_out_rows(const selection *chosen, trial_set *trials, figure_list *figures);

const char *row_title(const char *name);
void print_row_names(FILE *to);

#endif
