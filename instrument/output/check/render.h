/* What `wsf check` found, as text or as JSON. docs/races.md lists the keys.
 *
 * Invariant: a check that was not asked for, or has no answer, is a null pointer here and null in
 * JSON. */
#ifndef INSTRUMENT_OUTPUT_CHECK_RENDER_H
#define INSTRUMENT_OUTPUT_CHECK_RENDER_H

#include "instrument/analysis/graph/structure.h"
#include "instrument/analysis/races/report.h"
#include "instrument/base/io/json.h"

/* The program may be a script that starts several processes. */
typedef struct {
    structure_class required;
    bool met;
    structure_class widest; /* of those that met the requirement */
    uint64_t strands;
    unsigned processes;
    /* Of the first that did not: */
    char *command; /* may be null */
    structure shape;
    site_names names;
} class_verdict;

typedef struct {
    const char *program;
    const class_verdict *structure;
    const race_report *races;
    const char *cut_short; /* why the program was not checked to its end, or null */
} check_result;

void check_text(FILE *out, const check_result *result);

/* Null if memory runs out. */
json_t *check_json(const check_result *result);

#endif
