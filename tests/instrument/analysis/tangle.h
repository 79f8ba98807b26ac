/* Small random DAGs that keep to no class, and so fall in every one and just outside it.
 *
 * Invariant: a DAG is acyclic, and depends on its seed alone. */
#ifndef TESTS_INSTRUMENT_ANALYSIS_TANGLE_H
#define TESTS_INSTRUMENT_ANALYSIS_TANGLE_H

#include "instrument/trace/dag/dag.h"

dag tangle_generate(uint64_t seed);

#endif
