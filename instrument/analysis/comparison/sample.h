/* The repeats of one figure: their median and spread, and whether two sets of them really differ.
 *
 * Invariant: only ranks are used, so one disturbed run changes little and no distribution is
 * assumed. If any repeat is NaN, so is everything that is made from them. */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_SAMPLE_H
#define INSTRUMENT_ANALYSIS_COMPARISON_SAMPLE_H

#include <stdbool.h>
#include <stddef.h>

#define SAMPLE_MAX 1000

/* A difference exceeds the noise if noise alone would give it less often than this. */
#define SAMPLE_SIGNIFICANCE 0.05

/* With fewer repeats of each, no difference at all is that rare. */
#define SAMPLE_LEAST_TO_TELL 4

typedef struct {
    size_t count; /* at most SAMPLE_MAX */
    double *values;
} sample;

double sample_median(sample repeats);

/* Half the interquartile range, as a fraction of the median; NaN for a single repeat. */
double sample_spread(sample repeats);

/* The two-sided p-value of the Mann-Whitney test: how often two samples of one distribution lie as
 * far apart. It is exact up to 25 repeats each, and ties never make it smaller. */
double sample_p_value(sample one, sample other);

#endif
