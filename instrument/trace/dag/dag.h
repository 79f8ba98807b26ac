/* What a program did, whichever workers did it: its strands and the edges between them.
 *
 * Invariant: numbers depend only on the place in the DAG. Threads are numbered in preorder: a
 * thread, then the whole subtree of each thread that it forks or runs, in program order. A thread's
 * strands are consecutive, and lie in the order of the threads. So the continuation of strand s is
 * s + 1, a subtree is a range of threads and of strands, and two runs of a deterministic program
 * get equal numbers. The graph is acyclic. Its edges, by the event that ends strand s:
 *
 *   FORK        s -> s + 1 (the right child), s -> target[s] (the future's first strand)
 *   TOUCH, GET  s -> s + 1, target[s] -> s + 1; the target ends in END, or FULFILL for a promise
 *   FULFILL     s -> s + 1
 *   RUN         s -> target[s] (the nested root's first strand); every END of that run -> s + 1
 *   END         the last strand of its thread, and no other
 *
 * A touch or get of a promise that was fulfilled outside the runtime has the edge of a FULFILL that
 * nobody waits for, and is kept as one; `outside` tells what it really was.
 *
 * Outermost runs are ordered by runtime and then by start, and have no edges of their own between
 * them: one that is not marked `overlaps` began after its predecessors had ended. */
#ifndef INSTRUMENT_TRACE_DAG_DAG_H
#define INSTRUMENT_TRACE_DAG_DAG_H

#include <stdbool.h>
#include <stdint.h>
#include <wsf/observer.h>

typedef uint32_t strand_id;
typedef uint32_t thread_id;

/* No strand, thread or module. */
#define DAG_NONE UINT32_MAX
#define DAG_MAX_STRANDS 2000000000U

typedef struct {
    strand_id first;
    strand_id parent; /* the strand that forked or ran it; DAG_NONE for an outermost root */
    uint32_t run;     /* the innermost */
} dag_thread;

/* One wsf_run. Runs lie in the order of their roots; threads[root].parent tells a nested one. */
typedef struct {
    thread_id root;
    thread_id end;    /* its threads, with those of runs nested in it, are root .. end - 1 */
    uint32_t runtime; /* an index into the schedule's runtimes */
    bool overlaps;    /* outermost, and under way together with another outermost run */
} dag_run;

/* An executable or a shared object. */
typedef struct {
    char *path;
    char *build_id; /* in hexadecimal; empty if the module has none */
    uint64_t bias;  /* what the loader added to its addresses; 0 in a trace of version 1 */
} dag_module;

/* The return address of a call into wsf or a probe: look up address - 1 to find the call's line. */
typedef struct {
    uint32_t module;  /* DAG_NONE if unknown; `address` is then the one in the process */
    uint64_t address; /* as the ELF file numbers it: the load bias is taken off */
} dag_site;

typedef struct dag {
    uint32_t strand_count;
    uint8_t *event;     /* by strand: the wsf_event that ends it */
    strand_id *target;  /* by strand: see above; DAG_NONE for FULFILL and END */
    thread_id *thread;  /* by strand */
    uint32_t *site;     /* by strand: the site of its event; site 0 stands for none */
    uint32_t *duration; /* by strand, packed: see dag_duration. Null if there are no times */
    uint8_t *outside;   /* by strand: 0, TOUCH or GET; see above. Null if there are none */
    uint32_t outside_touches;

    uint32_t thread_count;
    dag_thread *threads; /* and one more, whose `first` is strand_count */
    uint32_t run_count;
    dag_run *runs;

    /* Unlike the rest, the numbers of sites and modules may differ between two recordings. */
    uint32_t site_count;
    dag_site *sites;
    uint32_t module_count;
    dag_module *modules;

    /* Strands so short that the recorder did not time them one by one; their sum is exact. */
    uint32_t estimated_durations;
    struct access_store *accesses; /* see accesses.h; null if no strand has any */
    uint32_t unfinished_runs;      /* left out, since the process exited while they went on */
} dag;

static inline strand_id dag_first_strand(const dag *graph, thread_id thread) {
    return graph->threads[thread].first;
}

static inline strand_id dag_last_strand(const dag *graph, thread_id thread) {
    return graph->threads[thread + 1].first - 1;
}

/* The call that the program made, whatever the edges. */
static inline wsf_event dag_call(const dag *graph, strand_id strand) {
    return graph->outside && graph->outside[strand] ? graph->outside[strand] : graph->event[strand];
}

/* Whether the event reads a future's value. */
static inline bool dag_event_waits(unsigned event) {
    return event == WSF_EVENT_TOUCH || event == WSF_EVENT_GET;
}

/* Whether the event makes a thread. */
static inline bool dag_event_spawns(unsigned event) {
    return event == WSF_EVENT_FORK || event == WSF_EVENT_RUN;
}

/* Durations are kept to the nanosecond below 2^31 ns, and to 2^20 ns above. */
#define DAG_COARSE_DURATION 0x80000000U
#define DAG_COARSE_SHIFT 20

static inline uint32_t dag_pack_duration(uint64_t nanoseconds) {
    if (nanoseconds < DAG_COARSE_DURATION) {
        return (uint32_t)nanoseconds;
    }
    uint64_t coarse = nanoseconds >> DAG_COARSE_SHIFT;
    return coarse < DAG_COARSE_DURATION ? (uint32_t)coarse | DAG_COARSE_DURATION : UINT32_MAX;
}

/* In nanoseconds; 0 if the DAG has no times. */
static inline uint64_t dag_duration(const dag *graph, strand_id strand) {
    uint64_t packed = graph->duration ? graph->duration[strand] : 0;
    return packed < DAG_COARSE_DURATION ? packed
                                        : (packed - DAG_COARSE_DURATION) << DAG_COARSE_SHIFT;
}

/* The first strand at which two DAGs differ in shape, or DAG_NONE if they are the same DAG. The
 * strand may lie one past the end of the shorter. Sites, times and accesses are not compared. */
strand_id dag_first_difference(const dag *one, const dag *other);

/* Leaves the DAG zeroed; a zeroed one may be freed again. */
void dag_free(dag *graph);

/* The innermost run. */
static inline uint32_t strand_run(const dag *graph, strand_id strand) {
    return graph->threads[graph->thread[strand]].run;
}

#endif
