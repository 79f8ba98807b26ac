/* The paper's definitions, word for word, over a full table of which strand reaches which.
 *
 * Invariant: nothing here is shared with the classifier, and nothing is clever. */
#ifndef TESTS_INSTRUMENT_ANALYSIS_DEFINITIONS_H
#define TESTS_INSTRUMENT_ANALYSIS_DEFINITIONS_H

#include "instrument/analysis/graph/structure.h"

typedef struct {
    const dag *graph;
    bool *reaches; /* [from * strand_count + to]; a strand reaches itself */
    bool holds[CLASS_UNSTRUCTURED];
    bool super_final;
} definitions;

/* For a DAG of up to a few hundred strands. Free `reaches`. */
definitions definitions_apply(const dag *graph);

/* Whether the fork and the touch really do what the offense says. */
bool definitions_confirm(const definitions *self, const offense *claim);

#endif
