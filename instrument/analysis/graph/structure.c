/* One walk, which calls each future at its fork, decides the first three classes.
 *
 * A thread is open from its first strand to its end, so the open threads are the current one and
 * its ancestors, and every strand walked in them precedes the current strand. An ended thread
 * points to a thread that has touched its end. If those pointers lead from a fork's thread to an
 * open one, the fork's right child precedes the current strand. While the DAG so far is
 * single-touch the converse holds too, since every path out of an ended thread then passes through
 * its end. */
#include "instrument/analysis/graph/structure.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/paths.h"
#include "instrument/analysis/graph/tables.h"

enum {
    ENDED = 1,
    END_IS_TOUCHED = 2,     /* anywhere in the DAG */
    TOUCHED = 4,            /* so far */
    TOUCHED_FROM_RIGHT = 8, /* some touch is known to descend from its fork's right child */
};

typedef struct {
    const dag *graph;
    structure *result;
    uint8_t *flags;       /* by thread */
    thread_id *joined_by; /* by thread: itself until it has ended and been touched */
    thread_id *awaited;   /* a stack of the open threads' futures that are yet to be touched */
    uint32_t awaited_count;
    strand_id *doubts; /* the strands that end in a touch which the walk could not vouch for */
    uint32_t doubt_count;
} walk;

static thread_id touched_thread(const dag *graph, strand_id call) {
    return graph->thread[graph->target[call]];
}

static void offend(walk *self, structure_class category, offense_kind kind, strand_id call) {
    const dag *graph = self->graph;
    offense *first = &self->result->offenses[category];
    if (first->kind == OFFENSE_NONE) {
        strand_id fork = thread_fork(graph, touched_thread(graph, call));
        fork = fork == DAG_NONE ? graph->target[call] : fork;
        *first = (offense){kind, fork, call, graph->site[fork], graph->site[call]};
    }
}

static bool clean_so_far(const walk *self, structure_class category) {
    return self->result->offenses[category].kind == OFFENSE_NONE;
}

/* ---- The walk ---- */

static bool precedes_current(walk *self, thread_id thread) {
    thread_id *next = self->joined_by;
    while (next[thread] != thread) {
        next[thread] = next[next[thread]];
        thread = next[thread];
    }
    return !(self->flags[thread] & ENDED);
}

static void check_once_at_end(walk *self, structure_class category, strand_id call) {
    if (self->graph->event[self->graph->target[call]] != WSF_EVENT_END) {
        offend(self, category, OFFENSE_PROMISE, call);
    } else if (self->flags[touched_thread(self->graph, call)] & TOUCHED) {
        offend(self, category, OFFENSE_TOUCHED_AGAIN, call);
    }
}

static void check_newest_first(walk *self, thread_id future, strand_id call) {
    if (self->awaited_count > 0 && self->awaited[self->awaited_count - 1] == future) {
        self->awaited_count--;
    } else {
        offend(self, CLASS_FORK_JOIN, OFFENSE_OUT_OF_ORDER, call);
    }
}

static void on_touch(walk *self, strand_id call) {
    const dag *graph = self->graph;
    thread_id toucher = graph->thread[call];
    thread_id future = touched_thread(graph, call);
    strand_id fork = thread_fork(graph, future);
    if (future == toucher) {
        return;
    }
    if (fork == DAG_NONE) {
        for (structure_class category = 0; category < CLASS_UNSTRUCTURED; category++) {
            offend(self, category, OFFENSE_ROOT_PROMISE, call);
        }
        return;
    }
    check_once_at_end(self, CLASS_FORK_JOIN, call);
    check_once_at_end(self, CLASS_SINGLE_TOUCH, call);
    self->flags[future] |= TOUCHED;

    if (graph->thread[fork] != toucher) {
        offend(self, CLASS_FORK_JOIN, OFFENSE_OTHER_THREAD, call);
        offend(self, CLASS_LOCAL_TOUCH, OFFENSE_OTHER_THREAD, call);
    }
    check_newest_first(self, future, call);

    bool ended = self->flags[future] & ENDED;
    if (ended && precedes_current(self, graph->thread[fork])) {
        self->flags[future] |= TOUCHED_FROM_RIGHT;
    } else {
        offend(self, CLASS_SINGLE_TOUCH, OFFENSE_NOT_AFTER_RIGHT_CHILD, call);
        if (clean_so_far(self, CLASS_STRUCTURED)) {
            self->doubts[self->doubt_count++] = call;
        }
    }
    if (ended && graph->event[graph->target[call]] == WSF_EVENT_END &&
        !precedes_current(self, future)) {
        self->joined_by[future] = toucher;
    }
}

/* The caller of a nested run goes on after all of that run's threads. */
static void join_run(walk *self, uint32_t run, thread_id caller) {
    const dag *graph = self->graph;
    for (thread_id thread = graph->runs[run].root; thread < graph->runs[run].end;
         thread = run_next_thread(graph, run, thread)) {
        self->joined_by[thread] = caller;
    }
}

/* Returns the strand to go on with. */
static strand_id on_end(walk *self, thread_id thread) {
    const dag *graph = self->graph;
    const dag_thread *ended = &graph->threads[thread];
    self->flags[thread] |= ENDED;
    while (self->awaited_count > 0 && self->awaited[self->awaited_count - 1] > thread) {
        self->awaited_count--;
    }
    if (ended->parent == DAG_NONE) {
        return dag_first_strand(graph, graph->runs[ended->run].end);
    }
    if (graph->event[ended->parent] == WSF_EVENT_RUN) {
        join_run(self, ended->run, graph->thread[ended->parent]);
    }
    return ended->parent + 1;
}

static void on_fork(walk *self, thread_id future) {
    if (self->flags[future] & END_IS_TOUCHED) {
        self->awaited[self->awaited_count++] = future;
    } else {
        self->result->super_final = true;
    }
}

static void walk_dag(walk *self) {
    const dag *graph = self->graph;
    for (thread_id thread = 0; thread < graph->thread_count; thread++) {
        self->joined_by[thread] = thread;
    }
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        if (dag_event_waits(graph->event[strand]) &&
            graph->event[graph->target[strand]] == WSF_EVENT_END) {
            self->flags[touched_thread(graph, strand)] |= END_IS_TOUCHED;
        }
    }
    for (strand_id strand = 0; strand < graph->strand_count;) {
        unsigned event = graph->event[strand];
        if (event == WSF_EVENT_END) {
            strand = on_end(self, graph->thread[strand]);
            continue;
        }
        if (event == WSF_EVENT_FORK) {
            on_fork(self, graph->thread[graph->target[strand]]);
        } else if (dag_event_waits(event)) {
            on_touch(self, strand);
        }
        strand = dag_event_spawns(event) ? graph->target[strand] : strand + 1;
    }
}

/* ---- Definition 1, for the touches in doubt ---- */

/* Each returns PATH_FOUND if the condition holds throughout. */

static path_answer all_follow_their_forks(walk *self, path_search *search) {
    for (uint32_t i = 0; i < self->doubt_count; i++) {
        strand_id call = self->doubts[i];
        path_answer answer = path_from_fork(search, touched_thread(self->graph, call), call);
        if (answer == PATH_NONE) {
            /* Doubts are kept only until the walk meets an offense, so this one is earlier. */
            self->result->offenses[CLASS_STRUCTURED].kind = OFFENSE_NONE;
            offend(self, CLASS_STRUCTURED, OFFENSE_NOT_AFTER_FORK, call);
        }
        if (answer != PATH_FOUND) {
            return answer;
        }
    }
    return PATH_FOUND;
}

/* The super final node descends from every right child, and touches what nobody else does. */
static bool needs_touch_from_right(const walk *self, thread_id future) {
    return (self->flags[future] & (END_IS_TOUCHED | TOUCHED_FROM_RIGHT)) == END_IS_TOUCHED;
}

static path_answer each_touched_from_right(walk *self, path_search *search) {
    for (uint32_t i = 0; i < self->doubt_count; i++) {
        thread_id future = touched_thread(self->graph, self->doubts[i]);
        if (needs_touch_from_right(self, future)) {
            path_answer answer = path_from_right_child(search, future, self->doubts[i] + 1);
            if (answer == PATH_UNKNOWN) {
                return answer;
            }
            self->flags[future] |= answer == PATH_FOUND ? TOUCHED_FROM_RIGHT : 0;
        }
    }
    for (uint32_t i = 0; i < self->doubt_count; i++) {
        if (needs_touch_from_right(self, touched_thread(self->graph, self->doubts[i]))) {
            offend(self, CLASS_STRUCTURED, OFFENSE_NEVER_AFTER_RIGHT_CHILD, self->doubts[i]);
            return PATH_NONE;
        }
    }
    return PATH_FOUND;
}

static bool settle_doubts(walk *self, uint64_t steps, bool *decided, problem *why) {
    path_search *search = path_search_open(self->graph, steps, why);
    if (!search) {
        return false;
    }
    path_answer answer = all_follow_their_forks(self, search);
    if (answer == PATH_FOUND && clean_so_far(self, CLASS_STRUCTURED)) {
        answer = each_touched_from_right(self, search);
    }
    *decided = answer != PATH_UNKNOWN || !clean_so_far(self, CLASS_STRUCTURED);
    path_search_close(search);
    return true;
}

static bool classify(walk *self, uint64_t steps, problem *why) {
    walk_dag(self);
    bool decided = true;
    if (self->doubt_count > 0 && !settle_doubts(self, steps, &decided, why)) {
        return false;
    }
    structure_class category = CLASS_FORK_JOIN;
    while (category < CLASS_UNSTRUCTURED && !clean_so_far(self, category)) {
        category++;
    }
    self->result->category = decided ? category : CLASS_UNDECIDED;
    return true;
}

bool structure_classify(const dag *graph, uint64_t steps, structure *result, problem *why) {
    *result = (structure){0};
    walk self = {
        .graph = graph,
        .result = result,
        .flags = table_new(graph->thread_count, sizeof(uint8_t)),
        .joined_by = table_new(graph->thread_count, sizeof(thread_id)),
        .awaited = table_new_sparse(graph->thread_count, sizeof(thread_id)),
        .doubts = table_new_sparse(graph->strand_count, sizeof(strand_id)),
    };
    bool done = self.flags && self.joined_by && self.awaited && self.doubts
                    ? classify(&self, steps, why)
                    : table_no_memory(graph, why);
    free(self.flags);
    free(self.joined_by);
    free(self.awaited);
    free(self.doubts);
    return done;
}
