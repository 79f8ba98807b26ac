/* A few lines of a source file, around the one that a report names.
 *
 * Invariant: the lines are foreign text. There are none unless the file is a regular one, and no
 * newer than what was built from it, so an edit never puts the wrong line in a report. */
#ifndef INSTRUMENT_BASE_IO_EXCERPT_H
#define INSTRUMENT_BASE_IO_EXCERPT_H

enum { EXCERPT_CONTEXT = 2, EXCERPT_LINES = 2 * EXCERPT_CONTEXT + 1, EXCERPT_COLUMNS = 160 };

typedef struct {
    const char *absent; /* why there are no lines, or null */
    unsigned first;     /* the number of lines[0] */
    unsigned count;
    char lines[EXCERPT_LINES][EXCERPT_COLUMNS]; /* cut to fit, and without their ends */
} excerpt;

/* `built` is the program or library, or null. */
excerpt excerpt_read(const char *path, unsigned line, const char *built);

#endif
