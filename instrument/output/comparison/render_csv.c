#include "instrument/base/io/text.h"
#include "instrument/output/comparison/render.h"

#include <stdlib.h>
#include <string.h>

/* A row that qualifies the one above is mostly absent for the same reason. */
static bool is_repeated(const figure_table *table, const figure_row *row, size_t column) {
    return row > table->rows && row->detail &&
           row[-1].cells[column].reason == row->cells[column].reason;
}

/* Free the result; null without memory. */
static char *joined_reasons(const figure_table *table, size_t column) {
    char *joined = strdup("");
    for (const figure_row *row = table->rows; joined && row < table->rows + table->count; row++) {
        if (row->cells[column].reason && !is_repeated(table, row, column)) {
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
    fputs("policy,workers,runs,", out);
    for (const figure_row *row = view->table->rows; row < end; row++) {
        text_write_csv(out, row->key);
        fputc(',', out);
    }
    fputs("command,absent\n", out);
    for (size_t i = 0; i < result->count; i++) {
        char *reasons = joined_reasons(view->table, i);
        if (!reasons) {
            return false;
        }
        const configuration *setting = &result->configurations[i];
        fprintf(out, "%s,%d,%zu,", wsf_policy_name(setting->policy), setting->workers,
                setting->seconds.count);
        for (const figure_row *row = view->table->rows; row < end; row++) {
            fprintf(out, "%s,", row->cells[i].reason ? "" : number_exact(row->cells[i].value).text);
        }
        text_write_csv(out, result->command_line);
        fputc(',', out);
        text_write_csv(out, reasons);
        fputc('\n', out);
        free(reasons);
    }
    return true;
}
