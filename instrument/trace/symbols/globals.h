/* The global and static variables of a process's modules, from their symbol tables on disk.
 *
 * Invariant: variables are sorted by address and do not overlap. A module that has been rebuilt or
 * stripped has none, or only those that it exports. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_GLOBALS_H
#define INSTRUMENT_TRACE_SYMBOLS_GLOBALS_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef struct {
    uint64_t address; /* in the process */
    uint64_t bytes;
    char *name; /* foreign text: escape it */
} global_variable;

typedef struct {
    global_variable *variables;
    size_t count;
} globals;

/* Fails only if memory runs out. */
bool globals_find(const dag_module *modules, uint32_t module_count, globals *found, problem *why);

/* The variable that holds an address of the process, or null. */
const global_variable *globals_at(const globals *all, uint64_t address);

/* Leaves them zeroed; zeroed ones may be freed again. */
void globals_free(globals *all);

#endif
