/* Reads a whole file, pipe or device into memory, or exits with a message that names it. */
#ifndef BENCHMARKS_INPUT_FILE_H
#define BENCHMARKS_INPUT_FILE_H

#include <stddef.h>

/* The default text of the workloads that take one, as a file_operand. */
#define WORD_LIST                                                                                  \
    { "FILE", "/usr/share/dict/american-english-huge", "wamerican-huge" }

/* From malloc, with a zero byte after the last. */
typedef struct {
    char *bytes;
    size_t size;
} contents;

contents read_file(const char *path);

/* The same, but a gzip file is unpacked. */
contents read_file_unpacked(const char *path);

#endif
