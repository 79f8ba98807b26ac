/* Names a DAG's sites by function, file and line, from the modules on disk.
 *
 * Invariant: a name comes only from a file with the recorded build id, so a rebuilt program gives
 * addresses and a reason, never a wrong line. The names do not depend on the DAG once made. */
#ifndef INSTRUMENT_TRACE_SYMBOLS_NAMES_H
#define INSTRUMENT_TRACE_SYMBOLS_NAMES_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

/* Every text is foreign: escape it. Whatever is not known is null or 0. */
typedef struct {
    char *label; /* never null: "sort (sort.c:41)", "sort (a.out+0x11a9)" or "a.out+0x11a9" */
    char *function;
    char *file;
    unsigned line;
    unsigned function_line; /* where the function is declared, which tells lambdas apart */
    bool
        in_library; /* the function is wsf's or the system's, and was not inlined into the user's */
    const char *module;
    uint64_t address;    /* the return address, as the module's file numbers it */
    const char *no_line; /* why `file` is null, and the cure */
    uint32_t same_as;    /* the lowest site on this line: inlining makes several of one call */
} site_name;

typedef struct {
    uint32_t count;
    site_name *sites; /* indexed like dag.sites */
    uint32_t module_count;
    char **modules;
} site_names;

/* Fails only if memory runs out. */
bool site_names_find(const dag *graph, site_names *names, problem *why);

/* Leaves the names zeroed; zeroed ones may be freed again. */
void site_names_free(site_names *names);

/* Names a site that has its module and address. False if memory runs out; clear it either way. */
struct source_line;
bool site_name_fill(site_name *name, const struct source_line *where, const char *no_line);
void site_name_clear(site_name *name);

/* A C++ symbol as the source spells it, and any other as it is. Free it; null without memory. */
char *symbol_demangled(const char *symbol);

/* A copy with all its texts in one block, which free() releases. Null if memory runs out. */
site_name *site_name_copy(const site_name *name);

/* The sites may come from two builds of one source. Sites without lines go by their functions, or
 * else by their modules. */
bool site_same_function(const site_name *one, const site_name *other);
bool site_same_line(const site_name *one, const site_name *other);

#endif
