/* The scheduling policies, listed once for all the tools. The observer does not link libwsf, so it
 * cannot ask the runtime; a test keeps the two lists equal.
 *
 * Invariant: the name at index i is that of the wsf_policy i + 1. Code that depends on what a
 * policy does has a switch without a default, so that the compiler points at it. */
#ifndef INSTRUMENT_BASE_POLICY_H
#define INSTRUMENT_BASE_POLICY_H

#include <stdbool.h>
#include <stddef.h>
#include <wsf.h>

#define POLICY_NAMES "future-first", "parent-first"
#define POLICY_HELP "future-first or parent-first"
#define POLICY_HELP_OR_BOTH "future-first, parent-first or both"

enum { POLICIES = sizeof((const char *[]){POLICY_NAMES}) / sizeof(const char *) };

static inline wsf_policy policy_at(size_t index) {
    return (wsf_policy)(index + 1);
}

/* "mixed" for WSF_POLICY_DEFAULT, which in a trace means that its runtimes differ. */
static inline const char *policy_name(wsf_policy policy) {
    static const char *const names[] = {"mixed", POLICY_NAMES};
    return names[policy];
}

/* Whether a fork pushes the future, and not the parent's continuation. */
static inline bool policy_pushes_future(wsf_policy policy) {
    switch (policy) {
    case WSF_PARENT_FIRST:
        return true;
    case WSF_FUTURE_FIRST:
    case WSF_POLICY_DEFAULT:
        break;
    }
    return false;
}

#endif
