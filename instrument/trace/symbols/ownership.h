/* Tells the user's code from wsf's and from that of the system's libraries and headers.
 *
 * Invariant: what nothing marks as another's is the user's. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_OWNERSHIP_H
#define INSTRUMENT_TRACE_SYMBOLS_OWNERSHIP_H

#include <elfutils/libdw.h>
#include <stdbool.h>

typedef enum { OWNER_USER, OWNER_WSF, OWNER_LIBRARY } code_owner;

/* An executable or a shared object, a source file, and a name in a symbol table. */
code_owner owner_of_module(const char *path);
code_owner owner_of_file(const char *path);
code_owner owner_of_symbol(const char *name);

/* Whether a function of wsf's makes futures. The name may be null. */
bool names_a_fork(const char *function);

/* Whether a function of wsf's only answers the program, so that its time is the program's own. */
bool names_a_query(const char *function);

/* `file` is where some of its code lies; it may be null. */
code_owner owner_of_function(Dwarf_Die *function, const char *file, bool inlined);

/* Whether the unit is part of a libwsf that was linked statically. */
bool unit_is_runtime(Dwarf_Die *unit);

/* "lambda" for a lambda; null if it has none. */
const char *function_name(Dwarf_Die *function);

/* Whether the function is a lambda, and then the type of its closure. */
bool function_closure(Dwarf_Die *function, Dwarf_Die *type);

#endif
