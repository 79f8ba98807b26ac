/* Keeps foreign text (command lines, file names, symbols) mere text in each output format.
 *
 * Invariant: any bytes may come in; valid UTF-8 goes out, with U+FFFD for each byte that is not. */
#ifndef INSTRUMENT_BASE_IO_TEXT_H
#define INSTRUMENT_BASE_IO_TEXT_H

#include <stdio.h>

/* Points *character at the first character of a text that is not empty, or at U+FFFD, and moves
 * *text past it. Returns the character's length in bytes. */
size_t text_next(const char **text, const char **character);

/* For HTML and SVG, as content or as a quoted attribute. */
void text_write_markup(FILE *out, const char *text);

/* One CSV field: quoted if need be, with an apostrophe before what could pass for a formula. */
void text_write_csv(FILE *out, const char *text);

/* For a terminal: control characters other than newline and tab become '?'. */
void text_write_plain(FILE *out, const char *text);

/* The same, broken at spaces into lines of TEXT_WIDTH columns, and ended. The first line goes on
 * from column `indent`, to which the others are indented. */
#define TEXT_WIDTH 80
void text_write_wrapped(FILE *out, const char *text, size_t indent);

/* The same, with the last line left open. */
void text_write_flowing(FILE *out, const char *text, size_t indent);

/* For a cell of a Markdown table. */
void text_write_markdown(FILE *out, const char *text);

/* A null-terminated argument list as a shell would take it. Free the result; null without memory.
 */
char *text_command_line(char *const *arguments);

/* "" for one, otherwise "s". */
const char *text_plural(unsigned long long count);

#endif
