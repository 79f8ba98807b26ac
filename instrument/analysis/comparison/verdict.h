/* What a comparison comes to, in words: the verdict, and notes on how far to trust the table.
 *
 * Invariant: the verdict rests on one test, of the times on the most workers, and names a winner
 * only if that test says that the difference exceeds the noise. Texts may be foreign: escape them.
 */
#ifndef INSTRUMENT_ANALYSIS_COMPARISON_VERDICT_H
#define INSTRUMENT_ANALYSIS_COMPARISON_VERDICT_H

#include "instrument/analysis/comparison/figures.h"

#define CONCLUSION_MAX_NOTES 32

typedef struct {
    int workers;
    wsf_policy faster; /* by the medians */
    double ratio;      /* the slower median over the faster */
    double p_value;
    bool exceeds_noise;
    sentence wording;
} verdict;

typedef struct {
    verdict outcome;
    sentence method;       /* "Medians of 7 runs ..." */
    const analysis *shape; /* a recording that tells the structure, or null */
    size_t note_count;
    sentence notes[CONCLUSION_MAX_NOTES];
} conclusion;

void conclusion_make(const comparison *result, const figure_table *table, conclusion *self);

/* All that a renderer shows. */
typedef struct {
    const comparison *result;
    const figure_table *table;
    const conclusion *found;
} comparison_view;

#endif
