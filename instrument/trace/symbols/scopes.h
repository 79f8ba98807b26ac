/* Finds the user's function and line for an address in DWARF debug information.
 *
 * Invariant: inlined code that is not the user's (see ownership.h) is never the answer; the line
 * that called it is. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_SCOPES_H
#define INSTRUMENT_TRACE_SYMBOLS_SCOPES_H

#include "instrument/trace/symbols/ownership.h"

/* The texts belong to the Dwarf handle. Whatever is not known is null or 0. */
typedef struct source_line {
    const char *function;
    const char *file;
    unsigned line;
    unsigned function_line;
    code_owner owner; /* of the function: the user's, if any at the address is */
    bool in_wsf;      /* it is wsf's code that was inlined there, or the function is */
    bool in_fork;     /* and that code forks */
} source_line;

source_line scopes_user_line(Dwarf *dwarf, Dwarf_Addr address);

#endif
