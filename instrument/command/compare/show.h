/* Puts a comparison's view together, and sends it where the user asked.
 *
 * Invariant: `count` is 1, or 2 for a program before and after a change. */
#ifndef INSTRUMENT_COMMAND_COMPARE_SHOW_H
#define INSTRUMENT_COMMAND_COMPARE_SHOW_H

#include "instrument/analysis/comparison/comparison.h"

enum { MOST_PROGRAMS = 2 };

typedef struct {
    bool json;
    bool csv;
    const char *html;
} output_choice;

/* As soon as the timed runs are made. Beside JSON or CSV, they go to standard error if that is a
 * terminal. */
bool show_times(const comparison *programs, size_t count, output_choice form, problem *why);

bool show_rest(const comparison *programs, size_t count, output_choice form, problem *why);

#endif
