/* Finds the user's function and line for an address in DWARF debug information.
 *
 * Invariant: an inlined function that is marked artificial, as the wrappers of wsf.h are, is never
 * the answer; the line that called it is. */
#ifndef INSTRUMENT_SYMBOLS_SCOPES_H
#define INSTRUMENT_SYMBOLS_SCOPES_H

#include <elfutils/libdw.h>

/* The texts belong to the Dwarf handle. Whatever is not known is null or 0. */
typedef struct {
    const char *function;
    const char *file;
    unsigned line;
} source_line;

source_line scopes_user_line(Dwarf *dwarf, Dwarf_Addr address);

#endif
