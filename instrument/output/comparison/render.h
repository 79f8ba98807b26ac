/* The four forms of a comparison, of one program or of two. docs/command.md describes them.
 *
 * Invariant: they compute nothing, and foreign text stays text in each. */
#ifndef INSTRUMENT_OUTPUT_COMPARISON_RENDER_H
#define INSTRUMENT_OUTPUT_COMPARISON_RENDER_H

#include "instrument/base/io/excerpt.h"
#include "instrument/base/io/json.h"
#include "instrument/output/comparison/conclusion.h"

/* The findings, from the first, that are shown with their source. */
#define VIEW_EXCERPTS 8

typedef struct comparison_view {
    const comparison *result;
    figure_table figures;
    conclusion found;
    excerpt sources[VIEW_EXCERPTS]; /* by finding */

    /* Null, or the program that this one is a change of; and then the outcome under each policy. */
    const struct comparison_view *before;
    change changes[POLICIES];
} comparison_view;

/* The text comes in two parts: what the timed runs give, and then the rest, which ends with the
 * verdict and the findings. Worker counts that do not fit in `columns` go on in another block. For
 * a file or a pipe (0 columns) the verdict is one line. */
void render_text_times(FILE *out, const comparison_view *view, size_t columns);
void render_text_rest(FILE *out, const comparison_view *view, size_t columns);

/* Null if memory runs out. */
json_t *render_json(const comparison_view *view);

/* False if memory runs out. */
bool render_csv(FILE *out, const comparison_view *view);

void render_html(FILE *out, const comparison_view *view);

#endif
