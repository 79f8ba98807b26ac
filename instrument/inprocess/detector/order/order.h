/* Which strands precede the one that is running, for any DAG of futures, while it unfolds.
 *
 * Each task and each open handle has the set of the strands that precede it, and nothing is kept
 * for a strand as such. The answers are exact in whatever order the strands run. In the
 * future-first order, a future that keeps its descendants to itself is "sealed" when it ends: all
 * its strands precede the same later ones, so one can stand for the rest. That is the bag of
 * SP-bags, and of Utterback, Agrawal, Fineman and Lee's MultiBags, found here without trusting the
 * program's class.
 *
 * Invariant: each event is told after every event that precedes it in the DAG. */
#ifndef INSTRUMENT_INPROCESS_DETECTOR_ORDER_ORDER_H
#define INSTRUMENT_INPROCESS_DETECTOR_ORDER_ORDER_H

#include "instrument/inprocess/detector/order/stamp_set.h"
#include "instrument/inprocess/detector/store/map.h"

/* Where a task was forked. It lasts for as long as it is referred to. */
typedef struct origin {
    struct origin *parent;
    uint64_t site;
    size_t references;
    stamp fork; /* the parent's strand that ended at the fork; 0 if there is no parent */
} origin;

/* Tasks and promises are known by the caller's names, which are never used twice. */
typedef map_key order_name;

/* A root, a future or a promise. */
typedef struct order_task {
    stamp_set past;
    stamp now;       /* 0 until the running strand needs one */
    stamp last_join; /* `past` has gained only later stamps since this strand */
    bool has_joined; /* since the last stamp */
    bool ready;
    bool released;
    bool waits; /* for `awaited` */
    bool touches;
    order_name name;
    order_name awaited;
    uint64_t identity;
    uint64_t leaks_at_fork;
    origin *origin; /* null for a promise */
    struct order_run *run;
    struct order_task *parent; /* only to compare with: it may be gone */
    struct order_task *older;
    struct order_task *newer;
    uint32_t waiters;
    void *owner; /* for the caller's use; null at first */
} order_task;

typedef struct {
    stamp first;
    stamp last;
    order_name name;
} sealed_future;

typedef struct {
    budget *memory;
    pool nodes;
    pool tasks;
    pool origins;
    pool runs;
    map names;
    order_task *current;
    order_task *expected; /* to run next, in the future-first order */
    order_task *newest;   /* of the futures that have not ended or whose handles are open */
    order_task *promises;
    stamp last_stamp;
    uint64_t last_identity;
    uint64_t leaks; /* events that may set the strands of an unfinished future apart */
    uint64_t unfinished_tasks;
    stamp_set finished_runs;
    order_task outside;        /* all the threads that run no task, as one */
    stamp_set outside_strands; /* its own, without what precedes them */
    sealed_future *sealed;     /* disjoint, in order */
    size_t sealed_count;
    size_t sealed_capacity;
} order;

void order_init(order *self, budget *memory);
void order_free(order *self);

/* ---- Events ---- */

/* Makes the task current, after whatever it waited for. False if that has not happened, or if the
 * task is unknown. */
bool order_resume(order *self, order_name task);

/* A root that follows every finished run; or, if `nested`, the current task, which waits for it. */
void order_run(order *self, order_name root, bool nested, uint64_t site);

/* These end the current task's strand. After each, some task must be resumed. */
void order_fork(order *self, order_name future, uint64_t site);
void order_wait(order *self, order_name future, bool touches);
void order_fulfill(order *self, order_name promise);
void order_end(order *self);

/* The current task ends a handle without waiting. */
void order_release(order *self, order_name future);

/* Adds what the current task has done so far, and what precedes that, to a set of the caller's. */
void order_publish(order *self, stamp_set *into);

/* Goes back to a task that another thread is in the middle of. */
static inline void order_switch(order *self, order_task *task) {
    self->leaks += task != self->current;
    self->current = task;
}

/* ---- Threads that run no task ----
 * They are ordered after tasks and before tasks, but do not order one task after another. */

/* What the current task has done so far precedes whatever they do from here on. */
void order_signal(order *self);

/* Begins a strand of theirs, which order_fulfill_outside ends. */
void order_enter_outside(order *self);
void order_fulfill_outside(order *self, order_name promise);

/* What they have done so far precedes whatever the current task does from here on. */
void order_join_outside(order *self);

/* ---- Questions about the current strand ---- */

stamp order_new_stamp(order *self);

static inline stamp order_now(order *self) {
    return self->current->now ? self->current->now : order_new_stamp(self);
}

/* True also of the strand itself. */
static inline bool order_precedes(const order *self, stamp earlier) {
    return stamp_set_has(&self->current->past, earlier);
}

/* The first strand of the sealed future that this one is in; or itself, if none is known. */
stamp order_fate(const order *self, stamp strand);

/* The site of the fork that makes the current strand parallel to an earlier one of that task; 0 if
 * they belong to different runs. */
uint64_t order_blame(const order *self, const origin *earlier);

static inline origin *origin_retain(origin *self) {
    self->references++;
    return self;
}

void origin_release(order *self, origin *unwanted);

#endif
