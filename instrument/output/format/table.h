/* The one table type: rows of cells, written as aligned text, Markdown, CSV or HTML.
 *
 * Invariant: it allocates nothing and cannot fail, and every cell stays text in every format. CSV
 * and HTML are streamed. The aligned formats hold rows back until the table closes or is full, so
 * write nothing else to the stream meanwhile. A table without rows writes nothing. */
#ifndef INSTRUMENT_OUTPUT_FORMAT_TABLE_H
#define INSTRUMENT_OUTPUT_FORMAT_TABLE_H

#include <stdbool.h>
#include <stdio.h>

enum { TABLE_COLUMNS = 64, TABLE_CELL_BYTES = 8192, TABLE_HELD_BYTES = 8 * TABLE_CELL_BYTES };

typedef enum { TABLE_TEXT, TABLE_MARKDOWN, TABLE_CSV, TABLE_HTML } table_format;

/* Start one as {.out = stdout, .align = "lr", .headings = 1}. */
typedef struct {
    FILE *out;
    table_format format;
    /* A letter for each column, and the last for all further ones: 'r' is set right, 'l' left, 'w'
     * left and wrapped, and 's' left as a site in the source. */
    const char *align;
    unsigned headings; /* the first rows */
    int indent;        /* of text */
    int widest_label;  /* in text, a longer first cell gets a line of its own; 0 for no limit */
    const char *style; /* a class for the HTML, or null */

    /* These follow from the cells, and may be set first to line up with another table. */
    int widths[TABLE_COLUMNS];
    bool starts_group[TABLE_COLUMNS];

    unsigned row, column, rows_written;
    size_t used;
    char held[TABLE_HELD_BYTES]; /* for each cell its span and its text; span 0 ends a row */
} table;

/* A row's first cell is its label. One that opens with two spaces qualifies the row above. */
typedef struct {
    const char *text;
    unsigned span;    /* the columns that a heading covers; 0 for an ordinary cell */
    const char *path; /* for HTML: where the JSON has the same figure, or null */
    const char *hint; /* for HTML: a tooltip, or null */
} table_cell;

void table_put(table *self, table_cell cell);

/* One cell of any text; null leaves it empty. */
void table_text(table *self, const char *text);

/* Cells of our own words and numbers: a tab or the end closes a cell, and a newline also its row.
 */
void table_print(table *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

void table_end_row(table *self);
void table_close(table *self);

#endif
