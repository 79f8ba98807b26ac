/* The sections of `make paper`. Each runs its trials and prints their table.
 *
 * Invariant: no figure is printed that was not counted in this run. A section fails if the runtime
 * and the simulator disagree, or if something that the paper proves does not hold. */
#ifndef BENCHMARKS_PAPER_DRIVER_SECTIONS_H
#define BENCHMARKS_PAPER_DRIVER_SECTIONS_H

#include "benchmarks/paper/driver/trial.h"

#include <stdio.h>

typedef bool section_runner(const laboratory *lab, FILE *out, problem *why);

section_runner section_one_steal; /* each construction under both policies */
section_runner section_growth;    /* the lower bounds; draws their curves */
section_runner section_bounds;    /* the upper bounds, on random programs */
section_runner section_hardware;  /* blocks scaled to the real caches */
section_runner section_drawings;  /* keeps traces of small constructions, to be drawn */

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

#endif
