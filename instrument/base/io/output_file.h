/* Writes a file that appears whole or not at all.
 *
 * Invariant: until output_file_commit succeeds, an older file of that name is untouched. Where the
 * file system allows it the new file has no name until then, so even a killed process leaves
 * nothing behind. A device or a pipe is written directly. */
#ifndef INSTRUMENT_BASE_IO_OUTPUT_FILE_H
#define INSTRUMENT_BASE_IO_OUTPUT_FILE_H

#include "instrument/base/problem.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    FILE *stream; /* write here, or to its descriptor; errors are noticed at the commit */
    enum { OUTPUT_DIRECT, OUTPUT_UNNAMED, OUTPUT_NAMED } kind;
    char path[PATH_MAX]; /* absolute, so that a later chdir does no harm */
    char temporary[PATH_MAX];
} output_file;

bool output_file_open(output_file *file, const char *path, problem *why);

/* Closes the file and gives it its name. After a failure there is nothing left to discard. */
bool output_file_commit(output_file *file, problem *why);

/* Closes the file and forgets it. Does nothing to one that is zeroed or already closed. */
void output_file_discard(output_file *file);

/* Whether the file could be written now. Nothing is changed. */
bool output_file_check(const char *path, problem *why);

/* Whether writing `path` would replace `other`. Either may be null. */
bool output_file_replaces(const char *path, const char *other);

/* The absolute form of a path that need not exist yet. False with errno set. */
bool output_file_resolve(const char *path, char resolved[PATH_MAX]);

#endif
