/* Shows the results: as Markdown tables, and as JSON. */
#ifndef BENCHMARKS_HARNESS_RENDER_H
#define BENCHMARKS_HARNESS_RENDER_H

#include "benchmarks/harness/rows/rows.h"

typedef struct {
    const char *processor;
    const char *system;
    const char *compiler; /* with its flags */
    const selection *chosen;
    const trial_set *trials;
    const figure_list *figures;
} results;

void print_tables(const results *all);

/* False, with errno set, if the file cannot be written. */
bool write_json(const results *all, const char *path);

#endif
