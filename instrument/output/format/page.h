/* The frame of an HTML report, and its plain elements.
 *
 * Invariant: a page is one file with no script, and its own policy forbids it to load anything. All
 * texts are escaped here. */
#ifndef INSTRUMENT_OUTPUT_FORMAT_PAGE_H
#define INSTRUMENT_OUTPUT_FORMAT_PAGE_H

#include <stdio.h>

/* The headline comes first. */
void page_open(FILE *out, const char *tool, const char *command, const char *headline);
void page_close(FILE *out);

/* `tag` may have attributes: "p class=\"aside\"". It is not escaped. */
void page_element(FILE *out, const char *tag, const char *text);

void page_heading(FILE *out, const char *text);
void page_aside(FILE *out, const char *text);

/* One entry between "<dl>" and "</dl>". */
void page_fact(FILE *out, const char *name, const char *value);

#endif
