/* Writes a whole run, strand by strand, for other tools.
 *
 * Invariant: command lines, file names and symbols stay text in every format, and numbers are
 * written as integers or digit by digit, so no locale changes them. Write errors are left in the
 * stream. Each function fails only if memory runs out, and then before it has written anything. */
#ifndef INSTRUMENT_OUTPUT_EXPORT_EXPORT_H
#define INSTRUMENT_OUTPUT_EXPORT_EXPORT_H

#include "instrument/trace/dag/schedule.h"
#include "instrument/trace/symbols/names.h"

#include <stdio.h>

typedef struct {
    const dag *graph;
    const schedule *plan;
    const site_names *names;
    const uint8_t *marks; /* by strand: a deviation_kind */
    const char *command;  /* the title; may be empty */
} export_run;

typedef bool export_writer(FILE *out, const export_run *run, problem *why);

export_writer export_perfetto; /* Trace Event JSON */
export_writer export_dot;      /* Graphviz, in the paper's conventions */
export_writer export_csv;      /* a row for each strand */

#endif
