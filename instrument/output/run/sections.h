/* The parts that the reports of `wsf compare` and `wsf analyze` share.
 *
 * Invariant: none grows with the number of strands. */
#ifndef INSTRUMENT_OUTPUT_RUN_SECTIONS_H
#define INSTRUMENT_OUTPUT_RUN_SECTIONS_H

#include "instrument/analysis/schedule/activity.h"
#include "instrument/analysis/schedule/analysis.h"
#include "instrument/base/host/host.h"
#include "instrument/output/format/table.h"

#include <stdio.h>

/* How many rows of a ranking a page shows. */
#define SECTION_ROWS 10

void section_timeline_key(FILE *out);

/* Timelines that are drawn to one `scale_ns`, at least their length, can be compared by eye. */
void section_timeline(FILE *out, const char *title, const worker_activity *activity,
                      uint64_t scale_ns);

/* `path` is where the JSON has this analysis: "" or "results/2/recording/". */
void section_sites(FILE *out, const analysis *figures, const char *path);
void section_site_table(FILE *out, table_format format, const analysis *figures, const char *path,
                        uint64_t most);

/* The `most` costliest lines and objects, under a heading; nothing if no misses were sorted. */
void section_misses(FILE *out, table_format format, const analysis *figures, const char *path,
                    uint64_t most);

/* Work, span and parallelism, in strands and in recorded time. */
void section_spans(FILE *out, table_format format, const analysis *figures);

/* The bounds are those of `count` analyses of one DAG, under different policies. */
void section_structure(FILE *out, const analysis *const *figures, size_t count);

/* `modelled` is an analysis with model misses, or null. */
void section_setting(FILE *out, const char *command, const char *machine_role, const host *machine,
                     const analysis *modelled);

#endif
