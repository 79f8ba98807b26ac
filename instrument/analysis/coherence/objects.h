/* Tells which object an address belongs to: a global variable, or the block that an allocation
 * last gave out there.
 *
 * Invariant: blocks never overlap. All the blocks of one line of source are one object. */
#ifndef INSTRUMENT_ANALYSIS_COHERENCE_OBJECTS_H
#define INSTRUMENT_ANALYSIS_COHERENCE_OBJECTS_H

#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/symbols/globals.h"
#include "instrument/trace/symbols/names.h"

/* Objects are numbered: these, then the sites of allocations, then the variables. */
enum { OBJECT_UNKNOWN, OBJECT_STACKS, OBJECT_FIRST_SITE };

/* Set the first two, and zero the rest. */
typedef struct {
    const site_names *names;
    const globals *variables;
    void *blocks;     /* a tree of tsearch */
    uint64_t changes; /* an extent holds while this stays the same */
} object_map;

typedef struct {
    uint64_t address;
    uint64_t bytes; /* 0 if nothing is known of the addresses around */
    uint32_t object;
} object_extent;

/* False if memory runs out. */
bool objects_allocate(object_map *map, const memory_access *allocation);

object_extent objects_find(const object_map *map, const memory_access *access);

/* "hits", "heap from main (sort.c:41)", "task stacks" or "other memory". Null if memory runs out.
 */
char *objects_label(const object_map *map, uint32_t object);

void objects_free(object_map *map);

#endif
