/* Continuation and future edges form a tree, in which descent is a test of ranges. So the search
 * visits only joins: the strands with other edges coming in, from a touch or a nested run. */
#include "instrument/analysis/graph/paths.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/simulator/sequential.h"

struct path_search {
    const dag *graph;
    uint64_t steps_left;
    uint32_t *place;        /* by strand: in a topological order */
    strand_id *last_join;   /* by strand: itself or its nearest ancestor in the tree; or DAG_NONE */
    thread_id *subtree_end; /* by thread: one past its last descendant */
    uint32_t *seen_by;      /* by strand: the latest search to queue it */
    uint32_t search;
    strand_id *queue;
    uint32_t queued;
};

/* Where paths begin: a strand, and the first thread that is made at it or after it. */
typedef struct {
    strand_id strand;
    thread_id first_thread;
} origin;

static bool descends_in_tree(const path_search *self, origin from, strand_id strand) {
    thread_id home = self->graph->thread[from.strand];
    thread_id thread = self->graph->thread[strand];
    return thread == home ? strand >= from.strand
                          : thread >= from.first_thread && thread < self->subtree_end[home];
}

/* True if the tree alone leads to the strand; otherwise queues the join that a path must use. */
static bool visit(path_search *self, origin from, strand_id strand) {
    if (descends_in_tree(self, from, strand)) {
        return true;
    }
    self->steps_left -= self->steps_left > 0;
    strand_id join = self->last_join[strand];
    if (join != DAG_NONE && self->place[join] > self->place[from.strand] &&
        self->seen_by[join] != self->search) {
        self->seen_by[join] = self->search;
        self->queue[self->queued++] = join;
    }
    return false;
}

static bool visit_parents(path_search *self, origin from, strand_id join) {
    const dag *graph = self->graph;
    if (strand_is_touch(graph, join)) {
        return visit(self, from, touch_source(graph, join)) || visit(self, from, join - 1);
    }
    uint32_t run = strand_run(graph, graph->target[join - 1]);
    for (thread_id thread = graph->runs[run].root; thread < graph->runs[run].end;
         thread = run_next_thread(graph, run, thread)) {
        if (visit(self, from, dag_last_strand(graph, thread))) {
            return true;
        }
    }
    return false;
}

static path_answer find_path(path_search *self, origin from, strand_id strand) {
    self->search++;
    self->queued = 0;
    bool found = visit(self, from, strand);
    for (uint32_t next = 0; !found && next < self->queued; next++) {
        if (self->steps_left == 0) {
            return PATH_UNKNOWN;
        }
        found = visit_parents(self, from, self->queue[next]);
    }
    return found ? PATH_FOUND : PATH_NONE;
}

path_answer path_from_fork(path_search *self, thread_id future, strand_id strand) {
    return find_path(self, (origin){thread_fork(self->graph, future), future}, strand);
}

path_answer path_from_right_child(path_search *self, thread_id future, strand_id strand) {
    origin from = {thread_fork(self->graph, future) + 1, self->subtree_end[future]};
    return find_path(self, from, strand);
}

static void index_dag(path_search *self, const strand_id *order) {
    const dag *graph = self->graph;
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        self->place[order[strand]] = strand;
        strand_id parent = strand_parent(graph, strand);
        if (strand_is_touch(graph, strand) || strand_begun_by(graph, strand) == WSF_EVENT_RUN) {
            self->last_join[strand] = strand;
        } else {
            self->last_join[strand] = parent == DAG_NONE ? DAG_NONE : self->last_join[parent];
        }
    }
    /* Backwards, the first child met is the last made, and its subtree ends its parent's. */
    for (thread_id thread = graph->thread_count; thread-- > 0;) {
        strand_id parent = graph->threads[thread].parent;
        if (self->subtree_end[thread] == 0) {
            self->subtree_end[thread] = thread + 1;
        }
        if (parent != DAG_NONE && self->subtree_end[graph->thread[parent]] == 0) {
            self->subtree_end[graph->thread[parent]] = self->subtree_end[thread];
        }
    }
}

path_search *path_search_open(const dag *graph, uint64_t steps, problem *why) {
    path_search *self = malloc(sizeof *self);
    if (!self) {
        table_no_memory(graph, why);
        return NULL;
    }
    *self = (path_search){
        .graph = graph,
        .steps_left = steps,
        .place = table_new(graph->strand_count, sizeof(uint32_t)),
        .last_join = table_new(graph->strand_count, sizeof(strand_id)),
        .subtree_end = table_new(graph->thread_count, sizeof(thread_id)),
        .seen_by = table_new_sparse(graph->strand_count, sizeof(uint32_t)),
        .queue = table_new(graph->strand_count, sizeof(strand_id)),
    };
    bool room = self->place && self->last_join && self->subtree_end && self->seen_by && self->queue;
    /* The queue is free until the first search. */
    if (room ? sequential_order(graph, WSF_FUTURE_FIRST, self->queue, why)
             : table_no_memory(graph, why)) {
        index_dag(self, self->queue);
        return self;
    }
    path_search_close(self);
    return NULL;
}

void path_search_close(path_search *self) {
    free(self->place);
    free(self->last_join);
    free(self->subtree_end);
    free(self->seen_by);
    free(self->queue);
    free(self);
}
