/* Classifies a DAG by the paper's definitions, and finds what keeps it out of each class.
 *
 * Invariant: the result depends on the DAG alone. A promise belongs to the thread that fulfills it,
 * a get is a touch, and a thread that touches its own promise adds no edge. */
#ifndef INSTRUMENT_ANALYSIS_GRAPH_STRUCTURE_H
#define INSTRUMENT_ANALYSIS_GRAPH_STRUCTURE_H

#include "instrument/base/problem.h"
#include "instrument/trace/dag/dag.h"

/* A DAG's class is the first that holds. */
typedef enum {
    CLASS_FORK_JOIN,
    CLASS_SINGLE_TOUCH,
    CLASS_LOCAL_TOUCH,
    CLASS_STRUCTURED,
    CLASS_UNSTRUCTURED,
    CLASS_UNDECIDED /* one of the last two: the search for paths ran out of steps */
} structure_class;

typedef enum {
    OFFENSE_NONE,
    OFFENSE_ROOT_PROMISE,  /* a root fulfills a promise for another thread */
    OFFENSE_PROMISE,       /* a thread is touched before its end */
    OFFENSE_TOUCHED_AGAIN, /* a thread is touched more than once */
    OFFENSE_OTHER_THREAD,  /* the toucher is not the parent thread */
    OFFENSE_OUT_OF_ORDER,  /* a future that was forked later is touched later */
    OFFENSE_NOT_AFTER_RIGHT_CHILD,
    OFFENSE_NOT_AFTER_FORK,
    OFFENSE_NEVER_AFTER_RIGHT_CHILD /* no touch of the thread is */
} offense_kind;

/* Each strand is the one that ends in the call; each site is that call's. */
typedef struct {
    offense_kind kind;
    strand_id fork; /* the fulfill, for OFFENSE_ROOT_PROMISE */
    strand_id touch;
    uint32_t fork_site;
    uint32_t touch_site;
} offense;

typedef struct {
    structure_class category;
    bool super_final; /* the end of some future is touched by nobody */
    /* By class: the first offense, in the order of a run that calls each future at its fork. */
    offense offenses[CLASS_UNSTRUCTURED];
} structure;

/* Enough for any DAG whose handles travel a few touches at a time; a second or two of searching. */
static inline uint64_t structure_default_steps(const dag *graph) {
    return 200000000 + 32 * (uint64_t)graph->strand_count;
}

/* Takes near-linear time, plus at most `steps` of search to tell structured from unstructured.
 * Fails only if memory runs out. */
bool structure_classify(const dag *graph, uint64_t steps, structure *result, problem *why);

/* Whether the DAG is known to be in a class, which need not be its first. */
static inline bool structure_holds(const structure *shape, structure_class category) {
    return shape->offenses[category].kind == OFFENSE_NONE && shape->category != CLASS_UNDECIDED;
}

#endif
