/* Why a call failed, as one sentence that names the cause and the cure. A function that takes a
 * problem fills it exactly when it reports failure, and prints nothing. */
#ifndef INSTRUMENT_BASE_PROBLEM_H
#define INSTRUMENT_BASE_PROBLEM_H

#include <stdbool.h>

typedef struct {
    char text[1024]; /* with no "wsf: " in front and no newline */
} problem;

/* The arguments may include why->text. */
void problem_describe(problem *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* False, for `return problem_set(why, ...);`. A macro, so that static analysis sees the value. */
#define problem_set(...) (problem_describe(__VA_ARGS__), false)

/* Prints "wsf: TEXT" on standard error. */
void problem_print(const problem *why);

#endif
