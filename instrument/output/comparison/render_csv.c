#include "instrument/output/comparison/render.h"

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

bool render_csv(FILE *out, const comparison_view *view) {
    const comparison *result = view->result;
    const figure_row *end = view->table->rows + view->table->count;
    table sheet = {out, TABLE_CSV, .headings = 1};
    table_print(&sheet, "policy\tworkers\truns");
    for (const figure_row *row = view->table->rows; row < end; row++) {
        table_text(&sheet, row->key);
    }
    table_print(&sheet, "command\tabsent\n");
    for (size_t i = 0; i < result->count; i++) {
        char *reasons = joined_reasons(view->table, i);
        if (!reasons) {
            return false;
        }
        const configuration *setting = &result->configurations[i];
        table_print(&sheet, "%s\t%d\t%zu", wsf_policy_name(setting->policy), setting->workers,
                    setting->seconds.count);
        for (const figure_row *row = view->table->rows; row < end; row++) {
            table_print(&sheet, "%s",
                        row->cells[i].reason ? "" : number_exact(row->cells[i].value).text);
        }
        table_text(&sheet, result->command_line);
        table_text(&sheet, reasons);
        table_end_row(&sheet);
        free(reasons);
    }
    return true;
}
