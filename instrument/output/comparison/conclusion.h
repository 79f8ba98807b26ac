/* What a comparison comes to, in words: the verdict, and notes on how far to trust the table.
 *
 * Invariant: texts may be foreign, so escape them. */
#ifndef INSTRUMENT_OUTPUT_COMPARISON_CONCLUSION_H
#define INSTRUMENT_OUTPUT_COMPARISON_CONCLUSION_H

#include "instrument/analysis/comparison/figures.h"
#include "instrument/analysis/comparison/verdict.h"

#define CONCLUSION_MAX_NOTES 32

typedef struct {
    verdict outcome;
    sentence wording;      /* of the verdict */
    sentence health;       /* empty if there are findings */
    sentence method;       /* "Medians of 7 runs ..." */
    const analysis *shape; /* a recording that tells the structure, or null */
    size_t note_count;
    sentence notes[CONCLUSION_MAX_NOTES];
} conclusion;

void conclusion_make(const comparison *result, const figure_table *figures, conclusion *self);

sentence conclusion_on_change(const change *outcome);

#endif
