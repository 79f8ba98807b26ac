/* A figure is a measured value beside its target. A value that cannot be had is NaN, and the
 * figure then says why. */
#ifndef BENCHMARKS_HARNESS_ROWS_FIGURES_H
#define BENCHMARKS_HARNESS_ROWS_FIGURES_H

#include "benchmarks/harness/runs/trial.h"

enum { MAX_FIGURES = 256 };

typedef enum { NO_TARGET, AT_MOST, AT_MOST_BEYOND_NOISE, BELOW, AT_LEAST } relation;

typedef struct {
    relation holds;
    double bound;
} target;

/* `noise` is the sum of the spreads that went into the value, as a fraction of it. */
typedef struct {
    double value;
    double noise;
    const char *unit;
    const char *reason;
} quantity;

typedef struct {
    const char *row;
    char label[TEXT_BYTES];
    quantity measured;
    target goal;
} figure;

typedef struct {
    size_t count;
    figure figures[MAX_FIGURES];
} figure_list;

quantity measured(const trial *of, measure what);

quantity ratio(quantity above, quantity below);
quantity difference(quantity larger, quantity smaller);
quantity scaled(quantity value, double factor, const char *unit);

/* "met", "within noise", "missed"; null without a target or a value. */
const char *verdict(const figure *of);

/* "at most", "below", "at least"; null for NO_TARGET. */
const char *relation_name(relation holds);

#endif
