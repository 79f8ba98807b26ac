/* Finds the user's function and line for an address in DWARF debug information.
 *
 * Invariant: an inlined wrapper (wsf's own, or artificial and not a lambda) is never the answer;
 * the line that called it is. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_SCOPES_H
#define INSTRUMENT_TRACE_SYMBOLS_SCOPES_H

#include <elfutils/libdw.h>

/* The texts belong to the Dwarf handle. Whatever is not known is null or 0. */
typedef struct {
    const char *function;
    const char *file;
    unsigned line;
    unsigned function_line;
} source_line;

source_line scopes_user_line(Dwarf *dwarf, Dwarf_Addr address);

#endif
