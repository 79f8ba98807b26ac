/* The table of figures, with a column for each configuration, for the terminal and the page. */
#include "instrument/output/comparison/parts.h"

#include <math.h>

number_text figure_text(figure_unit unit, figure_cell cell) {
    if (unit == UNIT_SECONDS || !isfinite(cell.value)) {
        return number_duration(cell.value);
    }
    if (unit == UNIT_RATIO) {
        return number_fixed(cell.value, 2);
    }
    number_text text;
    if (unit == UNIT_SHARE) {
        snprintf(text.text, sizeof text.text, "%.40s%%", number_fixed(100 * cell.value, 1).text);
    } else {
        snprintf(text.text, sizeof text.text, "%s%.40s", cell.within_noise ? "~" : "",
                 (unit == UNIT_EXTRA ? number_signed : number_grouped)(cell.value).text);
    }
    return text;
}

void side_by_side_headings(table *sheet, const comparison *result, size_t first, size_t end) {
    table_text(sheet, NULL);
    for (const configuration *group = &result->configurations[first];
         group < &result->configurations[end]; group += POLICIES) {
        table_put(sheet, (table_cell){number_of((unsigned)group->workers, "worker").text,
                                      .span = POLICIES});
    }
    table_end_row(sheet);
    table_text(sheet, NULL);
    for (size_t i = first; i < end; i++) {
        table_text(sheet, policy_name(result->configurations[i].policy));
    }
    table_end_row(sheet);
}

static void add_row(table *sheet, const figure_row *row, size_t first, size_t end,
                    const char *under) {
    sentence label = sentence_of("%s%s", row->detail ? "  " : "", row->label);
    table_text(sheet, label.text);
    for (size_t i = first; i < end; i++) {
        sentence path = {""};
        if (row->event == FIGURE_NO_EVENT) {
            sentence_add(&path, "%sresults/%zu/%s", under, i, row->key);
        } else {
            sentence_add(&path, "%sresults/%zu/counters/%d/%s", under, i, row->event,
                         row->unit == UNIT_EXTRA ? "extra" : "count");
        }
        table_put(sheet, (table_cell){figure_text(row->unit, row->cells[i]).text, 0, path.text,
                                      row->cells[i].reason});
    }
    table_end_row(sheet);
}

void side_by_side_rows(table *sheet, const comparison_view *view, bool timed, size_t first,
                       size_t end, const char *under) {
    const figure_table *figures = &view->figures;
    for (const figure_row *row = figures->rows; row < figures->rows + figures->count; row++) {
        if (!row->shown || row->timed != timed) {
            continue;
        }
        if (row == figures->account) {
            table_text(sheet, "the workers' time");
            for (size_t i = first; i < end; i++) {
                table_text(sheet, NULL);
            }
            table_end_row(sheet);
        }
        add_row(sheet, row, first, end, under);
    }
}
