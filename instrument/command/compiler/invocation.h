/* Turns the arguments of `wsf cc` into a compiler's command line.
 *
 * Invariant: the user's arguments come first, unchanged and in their order. Code is instrumented as
 * by -fsanitize=thread, but the compiler's driver never hears of it, so no sanitizer is linked. */
#ifndef INSTRUMENT_COMMAND_COMPILER_INVOCATION_H
#define INSTRUMENT_COMMAND_COMPILER_INVOCATION_H

#include "instrument/base/problem.h"

#include <limits.h>

typedef struct {
    const char **words; /* the compiler first; null-terminated */
    char headers[PATH_MAX];
    char libraries[PATH_MAX];
    char own_files[PATH_MAX + sizeof "/wsf"];
    char specs[PATH_MAX + sizeof "-specs=/wsf/gcc.specs"];
} invocation;

/* `arguments` is null-terminated, may begin with a compiler, and must outlive the result. Free
 * `words` afterwards; it is null after a failure. */
bool invocation_make(char *const *arguments, invocation *made, problem *why);

#endif
