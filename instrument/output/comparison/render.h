/* The four forms of a comparison. docs/command.md describes them.
 *
 * Invariant: they compute nothing, and foreign text stays text in each. */
#ifndef INSTRUMENT_OUTPUT_COMPARISON_RENDER_H
#define INSTRUMENT_OUTPUT_COMPARISON_RENDER_H

#include "instrument/analysis/comparison/verdict.h"
#include "instrument/base/io/json.h"
#include "instrument/base/io/number.h"
#include "instrument/output/format/table.h"
#include "instrument/output/wording/wording.h"

/* Worker counts that do not fit in `columns` go on in another block. The verdict comes last; for a
 * file or a pipe (0 columns) it is one line, which `tail -1` can take. */
void render_text(FILE *out, const comparison_view *view, size_t columns);

/* Null if memory runs out. */
json_t *render_json(const comparison_view *view);

/* False if memory runs out. */
bool render_csv(FILE *out, const comparison_view *view);

void render_html(FILE *out, const comparison_view *view);

/* For people: "12.3 ms", "1.2%", "1,234", "+56", "~+56" within the noise, or "n/a". */
number_text figure_text(figure_unit unit, figure_cell cell);

/* Fills and closes a table of the configurations from `first` to before `end`. */
void render_side_by_side(table *sheet, const comparison_view *view, size_t first, size_t end);

#endif
