/* The parts from which the forms of a comparison are put together, each in all its forms.
 *
 * Invariant: a part with nothing to show writes nothing, and its JSON is null or empty. A null
 * pointer in place of JSON means that memory ran out. */
#ifndef INSTRUMENT_OUTPUT_COMPARISON_PARTS_H
#define INSTRUMENT_OUTPUT_COMPARISON_PARTS_H

#include "instrument/base/io/number.h"
#include "instrument/output/comparison/render.h"
#include "instrument/output/format/table.h"

/* For people: "12.3 ms", "1.2%", "1,234", "+56", "~+56" within the noise, or "n/a". */
number_text figure_text(figure_unit unit, figure_cell cell);

/* The table of figures, for the configurations from `first` to before `end`. `under` is the path of
 * the comparison in the JSON: "" or "after/". */
void side_by_side_headings(table *sheet, const comparison *result, size_t first, size_t end);
void side_by_side_rows(table *sheet, const comparison_view *view, bool timed, size_t first,
                       size_t end, const char *under);

/* With the word on the program's health, and on what a change has cured. */
void findings_write_text(FILE *out, const comparison_view *view);
void findings_write_html(FILE *out, const comparison_view *view);
/* All of them, or only those that are gone from a changed program. */
json_t *findings_json(const finding_list *list, const comparison *gone_from);

/* The time account as stacked bars, and the costliest lines and fork sites. */
void profile_write_accounts(FILE *out, const comparison_view *view);
void profile_write_lines(FILE *out, const explanation *explained, const char *under);
void profile_write_fork_sites(FILE *out, table_format format, const explanation *explained,
                              size_t most, const char *under);
json_t *profile_account_json(const time_account *account);
json_t *profile_json(const explanation *explained);

/* The sampled misses by line and by fork site, as text or HTML. */
void sampled_write(FILE *out, table_format format, const comparison *result, const char *under);
json_t *sampled_json(const comparison *result);

#endif
