#include "instrument/base/text.h"
#include "instrument/compare/render.h"

#include <stdlib.h>

/* A row that qualifies the one above is mostly absent for the same reason. */
static bool is_repeated(const figure_table *table, const figure_row *row, size_t column) {
    return row > table->rows && row->detail &&
           row[-1].cells[column].reason == row->cells[column].reason;
}

static void write_reasons(FILE *out, const figure_table *table, size_t column) {
    char *reasons = NULL;
    size_t length = 0;
    FILE *joined = open_memstream(&reasons, &length);
    if (!joined) {
        return;
    }
    const char *separator = "";
    for (const figure_row *row = table->rows; row < table->rows + table->count; row++) {
        if (row->cells[column].reason && !is_repeated(table, row, column)) {
            fprintf(joined, "%s%s: %s", separator, row->key, row->cells[column].reason);
            separator = " | ";
        }
    }
    if (fclose(joined) == 0) {
        /* A record stays on one line, for the tools that split there. */
        for (char *letter = reasons; *letter; letter++) {
            *letter = (char)(*letter == '\n' ? ' ' : *letter);
        }
        text_write_csv(out, reasons);
    }
    free(reasons);
}

void render_csv(FILE *out, const comparison_view *view) {
    const comparison *result = view->result;
    const figure_row *end = view->table->rows + view->table->count;
    fputs("policy,workers,runs,", out);
    for (const figure_row *row = view->table->rows; row < end; row++) {
        text_write_csv(out, row->key);
        fputc(',', out);
    }
    fputs("command,absent\n", out);
    for (size_t i = 0; i < result->count; i++) {
        const configuration *setting = &result->configurations[i];
        fprintf(out, "%s,%d,%zu,", wsf_policy_name(setting->policy), setting->workers,
                setting->seconds.count);
        for (const figure_row *row = view->table->rows; row < end; row++) {
            fprintf(out, "%s,", row->cells[i].reason ? "" : number_exact(row->cells[i].value).text);
        }
        text_write_csv(out, result->command_line);
        fputc(',', out);
        write_reasons(out, view->table, i);
        fputc('\n', out);
    }
}
