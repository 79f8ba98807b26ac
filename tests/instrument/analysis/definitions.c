#include "tests/instrument/analysis/definitions.h"

#include <check.h>
#include <stdlib.h>

static bool reaches(const definitions *self, strand_id from, strand_id to) {
    return self->reaches[(size_t)from * self->graph->strand_count + to];
}

static bool is_edge(const dag *graph, strand_id from, strand_id to) {
    if (graph->event[from] != WSF_EVENT_END && to == from + 1) {
        return true;
    }
    if (dag_event_spawns(graph->event[from]) && to == graph->target[from]) {
        return true;
    }
    if (to > 0 && dag_event_waits(graph->event[to - 1])) {
        return graph->target[to - 1] == from;
    }
    return to > 0 && graph->event[to - 1] == WSF_EVENT_RUN && graph->event[from] == WSF_EVENT_END &&
           graph->threads[graph->thread[from]].run ==
               graph->threads[graph->thread[graph->target[to - 1]]].run;
}

/* Warshall's algorithm. */
static bool *close_edges(const dag *graph) {
    size_t count = graph->strand_count;
    bool *table = calloc(count * count, sizeof *table);
    ck_assert_ptr_nonnull(table);
    for (strand_id from = 0; from < count; from++) {
        for (strand_id to = 0; to < count; to++) {
            table[from * count + to] = from == to || is_edge(graph, from, to);
        }
    }
    for (size_t via = 0; via < count; via++) {
        for (size_t from = 0; from < count; from++) {
            for (size_t to = 0; table[from * count + via] && to < count; to++) {
                table[from * count + to] |= table[via * count + to];
            }
        }
    }
    return table;
}

/* `call` is the touch's local parent. */
static bool touches(const dag *graph, strand_id call, thread_id future) {
    return dag_event_waits(graph->event[call]) && graph->thread[graph->target[call]] == future &&
           graph->thread[call] != future;
}

typedef struct {
    uint32_t all, at_end, by_parent, after_fork, after_right_child;
} touch_counts;

static touch_counts count_touches(const definitions *self, thread_id future, strand_id fork) {
    const dag *graph = self->graph;
    touch_counts counts = {0};
    for (strand_id call = 0; call < graph->strand_count; call++) {
        if (touches(graph, call, future)) {
            counts.all++;
            counts.at_end += graph->target[call] == dag_last_strand(graph, future);
            if (fork != DAG_NONE) {
                counts.by_parent += graph->thread[call] == graph->thread[fork];
                counts.after_fork += reaches(self, fork, call);
                counts.after_right_child += reaches(self, fork + 1, call + 1);
            }
        }
    }
    return counts;
}

static strand_id fork_of(const dag *graph, thread_id thread) {
    strand_id parent = graph->threads[thread].parent;
    return parent == DAG_NONE || graph->event[parent] == WSF_EVENT_RUN ? DAG_NONE : parent;
}

/* Whether a future that is forked between this fork and this touch is touched only afterwards. */
static bool overtakes(const dag *graph, strand_id fork, strand_id call) {
    for (strand_id later = 0; later < graph->strand_count; later++) {
        if (dag_event_waits(graph->event[later]) &&
            graph->thread[graph->target[later]] != graph->thread[later]) {
            strand_id other = fork_of(graph, graph->thread[graph->target[later]]);
            if (other > fork && other < call &&
                (later > call || graph->thread[later] != graph->thread[call])) {
                return true;
            }
        }
    }
    return false;
}

static void apply_to_thread(definitions *self, thread_id thread) {
    const dag *graph = self->graph;
    strand_id fork = fork_of(graph, thread);
    touch_counts counts = count_touches(self, thread, fork);
    bool super_final = fork != DAG_NONE && counts.at_end == 0;
    bool structured = counts.after_fork == counts.all &&
                      (fork == DAG_NONE || super_final || counts.after_right_child > 0);
    bool all_after_right_child = counts.after_right_child == counts.all;
    bool once_at_end = counts.all <= 1 && counts.at_end == counts.all;
    bool by_parent = counts.by_parent == counts.all;
    bool in_order = true;
    for (strand_id call = 0; fork != DAG_NONE && call < graph->strand_count; call++) {
        in_order &= !(touches(graph, call, thread) && overtakes(graph, fork, call));
    }
    self->super_final |= super_final;
    self->holds[CLASS_STRUCTURED] &= structured;
    self->holds[CLASS_SINGLE_TOUCH] &= structured && once_at_end && all_after_right_child;
    self->holds[CLASS_LOCAL_TOUCH] &= by_parent && all_after_right_child;
    self->holds[CLASS_FORK_JOIN] &= once_at_end && by_parent && in_order;
}

definitions definitions_apply(const dag *graph) {
    definitions self = {graph, close_edges(graph), {true, true, true, true}, false};
    for (thread_id thread = 0; thread < graph->thread_count; thread++) {
        apply_to_thread(&self, thread);
    }
    return self;
}

bool definitions_confirm(const definitions *self, const offense *claim) {
    const dag *graph = self->graph;
    strand_id source = graph->target[claim->touch];
    thread_id future = graph->thread[source];
    strand_id fork = fork_of(graph, future);
    if (!touches(graph, claim->touch, future) ||
        claim->fork != (fork == DAG_NONE ? source : fork)) {
        return false;
    }
    switch (claim->kind) {
    case OFFENSE_ROOT_PROMISE:
        return fork == DAG_NONE;
    case OFFENSE_PROMISE:
        return graph->event[source] == WSF_EVENT_FULFILL;
    case OFFENSE_TOUCHED_AGAIN:
        return count_touches(self, future, fork).all > 1;
    case OFFENSE_OTHER_THREAD:
        return graph->thread[claim->touch] != graph->thread[fork];
    case OFFENSE_OUT_OF_ORDER:
        return overtakes(graph, fork, claim->touch);
    case OFFENSE_NOT_AFTER_RIGHT_CHILD:
        return !reaches(self, fork + 1, claim->touch);
    case OFFENSE_NOT_AFTER_FORK:
        return !reaches(self, fork, claim->touch);
    case OFFENSE_NEVER_AFTER_RIGHT_CHILD:
        return count_touches(self, future, fork).after_right_child == 0;
    default:
        return false;
    }
}
