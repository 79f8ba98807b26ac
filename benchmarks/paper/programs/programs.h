/* The programs of Herlihy and Liu's proofs, as wsf roots. docs/paper.md has them in pseudocode.
 *
 * Invariant: a program's DAG and accesses depend on `size` alone, never on the schedule. */
#ifndef BENCHMARKS_PAPER_PROGRAMS_PROGRAMS_H
#define BENCHMARKS_PAPER_PROGRAMS_PROGRAMS_H

#include "benchmarks/driver/support.h"

#include <wsf.h>

/* The paper's letters. Set before the run and only read during it. */
typedef struct {
    size_t k;           /* links of a chain, hand-overs of a relay, or promises */
    size_t n;           /* rows of a chain-tree, futures of a trap or of a random program */
    size_t d;           /* depth of a relay-tree */
    size_t lines;       /* C */
    size_t block_lines; /* real cache lines in a block */
    size_t seed;
    size_t untouched; /* the percentage of a random program's futures that nobody touches */
} sizes;

extern sizes size;

void *nop(void *unused);

/* Future-first's lower bound, figures (a), (b) and (c). */
void *chain(void *unused);
void *chain_row(void *unused);
void *chain_tree(void *unused);

/* Parent-first's lower bound. */
void *relay(void *unused);
void *relay_tree(void *unused);

void *unstructured(void *unused);

void *random_single_touch(void *unused);
void *random_local_touch(void *unused);

#endif
