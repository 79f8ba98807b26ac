#include "instrument/output/comparison/render.h"

#include "instrument/base/io/number.h"
#include "instrument/output/format/table.h"

#include <stdlib.h>
#include <string.h>

/* A row that qualifies the one above is mostly absent for the same reason. */
static bool is_repeated(const figure_table *figures, const figure_row *row, size_t column) {
    return row > figures->rows && row->detail &&
           row[-1].cells[column].reason == row->cells[column].reason;
}

/* Free the result; null without memory. */
static char *joined_reasons(const figure_table *figures, size_t column) {
    char *joined = strdup("");
    for (const figure_row *row = figures->rows; joined && row < figures->rows + figures->count;
         row++) {
        if (row->cells[column].reason && !is_repeated(figures, row, column)) {
            char *before = joined;
            if (asprintf(&joined, "%s%s%s: %s", before, *before ? " | " : "", row->key,
                         row->cells[column].reason) < 0) {
                joined = NULL;
            }
            free(before);
        }
    }
    /* A record stays on one line, for the tools that split there. */
    for (char *letter = joined; letter && *letter; letter++) {
        *letter = (char)(*letter == '\n' ? ' ' : *letter);
    }
    return joined;
}

/* Without a column, the keys. */
static void add_figures(table *sheet, const figure_table *figures, bool trailing,
                        const size_t *column) {
    for (const figure_row *row = figures->rows; row < figures->rows + figures->count; row++) {
        if (row->trailing == trailing && !column) {
            table_text(sheet, row->key);
        } else if (row->trailing == trailing) {
            figure_cell cell = row->cells[*column];
            table_print(sheet, "%s", cell.reason ? "" : number_exact(cell.value).text);
        }
    }
}

static bool add_records(table *sheet, const comparison_view *view) {
    const comparison *result = view->result;
    for (size_t i = 0; i < result->count; i++) {
        char *reasons = joined_reasons(&view->figures, i);
        if (!reasons) {
            return false;
        }
        const configuration *setting = &result->configurations[i];
        table_print(sheet, "%s\t%d\t%zu", policy_name(setting->policy), setting->workers,
                    setting->seconds.count);
        add_figures(sheet, &view->figures, false, &i);
        table_text(sheet, result->command_line);
        table_text(sheet, reasons);
        add_figures(sheet, &view->figures, true, &i);
        table_end_row(sheet);
        free(reasons);
    }
    return true;
}

bool render_csv(FILE *out, const comparison_view *view) {
    table sheet = {out, TABLE_CSV, .headings = 1};
    table_print(&sheet, "policy\tworkers\truns");
    add_figures(&sheet, &view->figures, false, NULL);
    table_print(&sheet, "command\tabsent");
    add_figures(&sheet, &view->figures, true, NULL);
    table_end_row(&sheet);
    return (!view->before || add_records(&sheet, view->before)) && add_records(&sheet, view);
}
