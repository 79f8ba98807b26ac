#include "instrument/base/problem.h"

#include <stdarg.h>
#include <stdio.h>

void problem_describe(problem *why, const char *format, ...) {
    problem fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *why = fresh;
}

void problem_print(const problem *why) {
    fprintf(stderr, "wsf: %s\n", why->text);
}
