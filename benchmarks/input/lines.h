/* A text file as its lines, however it was saved: LF, CRLF or CR; with or without a final newline
 * or a byte-order mark; UTF-16 and UTF-32 if they have the mark (they become UTF-8); gzipped.
 * Other bytes are kept as they are. Anything else exits with the file's name and the line. */
#ifndef BENCHMARKS_INPUT_LINES_H
#define BENCHMARKS_INPUT_LINES_H

#include <stddef.h>

typedef struct {
    char *storage;
    const char **lines; /* without their ends; line n of the file is lines[n - 1] */
    size_t count;
} text_lines;

text_lines read_lines(const char *path);
void free_lines(text_lines *text);

#endif
