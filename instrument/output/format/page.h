/* The frame of an HTML report, and its plain elements.
 *
 * Invariant: a page is one file with no script, and its own policy forbids it to load anything. All
 * texts are escaped here. */
#ifndef INSTRUMENT_OUTPUT_FORMAT_PAGE_H
#define INSTRUMENT_OUTPUT_FORMAT_PAGE_H

#include <stdbool.h>
#include <stdio.h>

/* The finding comes first. */
void page_open(FILE *out, const char *tool, const char *command, const char *finding);
void page_close(FILE *out);

/* `tag` may have attributes: "p class=\"aside\"". It is not escaped. */
void page_element(FILE *out, const char *tag, const char *text);

void page_heading(FILE *out, const char *text);
void page_aside(FILE *out, const char *text);

/* A table scrolls by itself on a narrow screen. That of the `policies` keeps its labels in view. */
void page_table_open(FILE *out, bool policies);
void page_table_close(FILE *out);

/* A table's cell. `path` says where the JSON has the same figure; it and `hint` may be null. */
void page_figure(FILE *out, const char *path, const char *text, const char *hint);

/* One entry between "<dl>" and "</dl>". */
void page_fact(FILE *out, const char *name, const char *value);

#endif
