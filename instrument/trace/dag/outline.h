/* Threads and promises in whatever order they came to light, and the step from there to the
 * numbering of dag.h. The trace reader and the tests' builder both go through it.
 *
 * Invariant, which the caller must establish before numbering: an entry that has a parent names a
 * thread and a strand of it other than the last, and no two entries name the same strand. */
#ifndef INSTRUMENT_TRACE_DAG_OUTLINE_H
#define INSTRUMENT_TRACE_DAG_OUTLINE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

typedef enum {
    OUTLINE_UNKNOWN, /* mentioned, but not forked, run or fulfilled so far */
    OUTLINE_ROOT,
    OUTLINE_FORKED,
    OUTLINE_NESTED, /* the root of a run that a task started */
    OUTLINE_PROMISE
} outline_kind;

typedef struct {
    uint32_t strands;  /* 0 for a promise */
    uint32_t parent;   /* the entry that forked, ran or fulfilled it, or DAG_NONE */
    uint32_t position; /* and which of its strands did so */
    strand_id first;   /* once numbered; DAG_NONE if no root leads to it */
    uint8_t kind;
    uint8_t marks; /* for the caller's use */
} outline_entry;

typedef struct {
    uint32_t entry;
    uint32_t runtime;
    bool overlaps;
} outline_root;

/* A zeroed outline is empty. */
typedef struct {
    outline_entry *entries;
    uint32_t count;
    size_t capacity;
} outline;

/* A new entry of unknown kind, or DAG_NONE if memory runs out. */
uint32_t outline_add(outline *sketch);

/* Numbers all that the roots lead to. Fills the graph's counts, `threads` and `runs`, and allocates
 * `thread`, `event`, `target`, `site` and, if `timed`, `duration`: all zero but `target`. The
 * caller frees the graph even after a failure. */
bool outline_number(outline *sketch, const outline_root *roots, size_t root_count, bool timed,
                    dag *graph, problem *why);

/* Fills `thread`, which takes no memory until then: the outline may be freed first. */
void outline_finish(dag *graph);

/* Once numbered: the target of a strand that ends in `event` on this entry. DAG_NONE for a touch or
 * get means that nothing in the DAG gives the value. */
static inline strand_id outline_target(const outline *sketch, unsigned event, uint32_t entry) {
    const outline_entry *named = &sketch->entries[entry];
    if (!dag_event_waits(event)) {
        return dag_event_spawns(event) ? named->first : DAG_NONE;
    }
    if (named->kind == OUTLINE_PROMISE) {
        strand_id owner = sketch->entries[named->parent].first;
        return owner == DAG_NONE ? DAG_NONE : owner + named->position;
    }
    return named->kind != OUTLINE_FORKED || named->first == DAG_NONE
               ? DAG_NONE
               : named->first + named->strands - 1;
}

void outline_free(outline *sketch);

#endif
