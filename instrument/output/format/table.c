#include "instrument/output/format/table.h"

#include "instrument/base/io/text.h"

#include <stdarg.h>
#include <string.h>

enum { GAP = 2, GROUP_GAP = 3, LEAST_RULE = 3 };

static char alignment(const table *self, unsigned column) {
    size_t given = strlen(self->align);
    return self->align[column < given ? column : given - 1];
}

/* ---- Text and Markdown ---- */

/* Characters, not the bytes of their UTF-8. */
static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++) {
        width += (*text & 0xC0) != 0x80;
    }
    return width;
}

static void repeat(FILE *out, char letter, int count) {
    while (count-- > 0) {
        fputc(letter, out);
    }
}

static int gap_before(const table *self, unsigned column) {
    return column == 0 ? self->indent : self->starts_group[column] ? GROUP_GAP : GAP;
}

/* Spaces are owed until text follows them, so that no line ends in one. */
typedef struct {
    unsigned column;
    int written;
    int owed;
} text_line;

static void write_text_cell(const table *self, text_line *line, unsigned span, const char *text) {
    char align = alignment(self, line->column);
    int spare = self->widths[line->column] - width_of(text);
    for (unsigned i = 1; i < span; i++) {
        spare += GAP + self->widths[line->column + i];
    }
    line->owed += gap_before(self, line->column) + (align == 'r' && span == 1 ? spare : 0);
    if (text[0]) {
        repeat(self->out, ' ', line->owed);
        line->written += line->owed + width_of(text);
        line->owed = 0;
    }
    if (span > 1) {
        repeat(self->out, '-', spare / 2 - 1);
        fprintf(self->out, " %s ", text);
        repeat(self->out, '-', spare - spare / 2 - 1);
    } else if (align == 'w' && line->column > 0) {
        text_write_flowing(self->out, text, (size_t)(line->written - width_of(text)));
    } else {
        text_write_plain(self->out, text);
        if (spare < 0) {
            fputc('\n', self->out);
            spare = self->indent + self->widths[0];
        }
        line->owed += align == 'r' ? 0 : spare;
    }
}

static void write_markdown_cell(const table *self, unsigned column, const char *text) {
    int spare = self->widths[column] - width_of(text);
    int before = alignment(self, column) == 'r' ? spare : 0;
    fprintf(self->out, "| %*s", before, "");
    text_write_markdown(self->out, text);
    fprintf(self->out, "%*s ", spare - before, "");
}

static void write_markdown_rule(const table *self, unsigned columns) {
    for (unsigned column = 0; column < columns; column++) {
        fputs("| ", self->out);
        repeat(self->out, '-', self->widths[column] - 1);
        fputs(alignment(self, column) == 'r' ? ": " : "- ", self->out);
    }
    fputs("|\n", self->out);
}

static void write_held(table *self) {
    text_line line = {0};
    bool markdown = self->format == TABLE_MARKDOWN;
    for (const char *next = self->held; next < self->held + self->used;) {
        unsigned span = (unsigned char)*next++;
        if (span == 0) {
            fputs(markdown ? "|\n" : "\n", self->out);
            if (++self->rows_written == self->headings && markdown) {
                write_markdown_rule(self, line.column);
            }
            line = (text_line){0};
            continue;
        }
        if (markdown) {
            write_markdown_cell(self, line.column, next);
        } else {
            write_text_cell(self, &line, span, next);
        }
        line.column += span;
        next += strlen(next) + 1;
    }
    self->used = 0;
}

/* What does not fit in a cell, or in a row, is cut off. */
static void hold(table *self, unsigned span, const char *text) {
    size_t length = strnlen(text, TABLE_CELL_BYTES);
    if (self->column + span > TABLE_COLUMNS || self->used + length + 3 > sizeof self->held) {
        return;
    }
    self->held[self->used] = (char)span;
    char *copy = memcpy(self->held + self->used + 1, text, length);
    copy[length] = '\0';
    self->used += length + 2;
    int width = span > 1 ? 0 : width_of(copy);
    if (self->column == 0 && self->widest_label > 0 && width > self->widest_label) {
        width = self->widest_label;
    } else if (self->format == TABLE_MARKDOWN && width < LEAST_RULE) {
        width = LEAST_RULE;
    }
    int *widest = &self->widths[self->column];
    *widest = width > *widest ? width : *widest;
    self->starts_group[self->column] |= span > 1;
}

/* ---- HTML ---- */

static void write_attribute(FILE *out, const char *name, const char *value) {
    if (value) {
        fprintf(out, " %s=\"", name);
        text_write_markup(out, value);
        fputc('"', out);
    }
}

static void write_html_cell(const table *self, table_cell cell) {
    bool heading = self->row < self->headings;
    if (self->column == 0 && self->row == 0) {
        fprintf(self->out, "<div class=\"scroll %s\"><table>\n%s", self->style ? self->style : "",
                heading ? "<thead>" : "");
    }
    char align = alignment(self, self->column);
    bool detail = self->column == 0 && strncmp(cell.text, "  ", 2) == 0;
    const char *tag = cell.text[0] && (heading || self->column == 0) ? "th" : "td";
    fprintf(self->out, "%s<%s", self->column == 0 ? "<tr>" : "", tag);
    if (cell.span > 0) {
        fprintf(self->out, " colspan=\"%u\"", cell.span);
    }
    write_attribute(self->out, "class",
                    detail                     ? "detail"
                    : align == 's' && !heading ? "site"
                    : align != 'r'             ? "left"
                                               : NULL);
    write_attribute(self->out, "title", cell.hint);
    write_attribute(self->out, "data-json", cell.path);
    fputc('>', self->out);
    text_write_markup(self->out, cell.text + (detail ? 2 : 0));
    fprintf(self->out, "</%s>", tag);
}

/* ---- Filling a table ---- */

/* In CSV, a number's minus sign must not be guarded as a formula's is. */
static void put(table *self, table_cell cell, bool is_number) {
    unsigned span = cell.span > 0 ? cell.span : 1;
    if (self->format == TABLE_HTML) {
        write_html_cell(self, cell);
    } else if (self->format == TABLE_CSV) {
        fputs(self->column > 0 ? "," : "", self->out);
        if (is_number) {
            fputs(cell.text, self->out);
        } else {
            text_write_csv(self->out, cell.text);
        }
    } else {
        hold(self, span, cell.text);
    }
    self->column += span;
}

void table_put(table *self, table_cell cell) {
    put(self, cell, false);
}

void table_text(table *self, const char *text) {
    put(self, (table_cell){.text = text ? text : ""}, false);
}

void table_print(table *self, const char *format, ...) {
    char cells[TABLE_CELL_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cells, sizeof cells, format, arguments);
    va_end(arguments);
    for (char *text = cells, end = '\t'; end == '\t' || (end && *text);) {
        size_t length = strcspn(text, "\t\n");
        end = text[length];
        text[length] = '\0';
        put(self, (table_cell){.text = text}, strspn(text, "0123456789.e+-") == length);
        if (end == '\n') {
            table_end_row(self);
        }
        text += length + 1;
    }
}

void table_end_row(table *self) {
    self->row++;
    self->column = 0;
    if (self->format == TABLE_HTML) {
        fputs(self->row == self->headings ? "</tr></thead>\n" : "</tr>\n", self->out);
    } else if (self->format == TABLE_CSV) {
        fputc('\n', self->out);
    } else {
        self->held[self->used++] = 0;
        if (self->used > sizeof self->held / 2) {
            write_held(self);
        }
    }
}

void table_close(table *self) {
    write_held(self);
    if (self->format == TABLE_HTML && self->row > 0) {
        fputs("</table></div>\n", self->out);
    }
}
