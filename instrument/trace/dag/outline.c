#include "instrument/trace/dag/outline.h"

#include "instrument/base/array.h"

#include <stdlib.h>
#include <string.h>

/* A thread whose children are being numbered. */
typedef struct {
    uint32_t slot; /* the next of its strands to look at, as an index into `child_at` */
    uint32_t end;
    thread_id thread;
} frame;

typedef struct {
    outline *sketch;
    dag *graph;
    /* The entry that each strand spawns. Strands lie here in the order of the entries, and `first`
     * is an index into this until its entry is numbered. */
    uint32_t *child_at;
    frame *stack;
    size_t depth;
    size_t capacity;
} descent;

/* Tells a final `first` from a provisional one while the descent is under way. */
#define NUMBERED 0x80000000U

uint32_t outline_add(outline *sketch) {
    if (sketch->count == DAG_NONE - 1 ||
        !array_reserve(sketch->entries, sketch->capacity, sketch->count + 1)) {
        return DAG_NONE;
    }
    sketch->entries[sketch->count] = (outline_entry){.parent = DAG_NONE};
    return sketch->count++;
}

static bool allocate(const outline *sketch, bool timed, dag *graph, problem *why) {
    uint64_t strands = 0;
    size_t threads = 0;
    size_t runs = 0;
    for (uint32_t i = 0; i < sketch->count; i++) {
        const outline_entry *entry = &sketch->entries[i];
        strands += entry->strands;
        threads += entry->strands > 0;
        runs += entry->kind == OUTLINE_ROOT || entry->kind == OUTLINE_NESTED;
    }
    if (strands > DAG_MAX_STRANDS) {
        return problem_set(why, "more than the limit of %u strands; use a smaller input",
                           DAG_MAX_STRANDS);
    }
    graph->event = array_dense(strands + 1, sizeof *graph->event);
    graph->target = array_dense(strands + 1, sizeof *graph->target);
    graph->thread = array_dense(strands + 1, sizeof *graph->thread);
    graph->site = array_dense(strands + 1, sizeof *graph->site);
    graph->duration = timed ? array_dense(strands + 1, sizeof *graph->duration) : NULL;
    graph->threads = array_dense(threads + 1, sizeof *graph->threads);
    graph->runs = calloc(runs + 1, sizeof *graph->runs);
    if (!graph->event || !graph->target || !graph->thread || !graph->site ||
        (timed && !graph->duration) || !graph->threads || !graph->runs) {
        return problem_set(why, "out of memory for %u strands", (unsigned)strands);
    }
    memset(graph->target, 0xff, strands * sizeof *graph->target);
    return true;
}

static void index_children(const descent *state) {
    outline_entry *entries = state->sketch->entries;
    uint32_t slots = 0;
    for (uint32_t i = 0; i < state->sketch->count; i++) {
        entries[i].first = slots;
        slots += entries[i].strands;
    }
    for (uint32_t i = 0; i < state->sketch->count; i++) {
        if (entries[i].kind == OUTLINE_FORKED || entries[i].kind == OUTLINE_NESTED) {
            state->child_at[entries[entries[i].parent].first + entries[i].position] = i;
        }
    }
}

static bool enter(descent *state, outline_entry *entry, strand_id parent, uint32_t run) {
    if (!array_reserve(state->stack, state->capacity, state->depth + 1)) {
        return false;
    }
    dag *graph = state->graph;
    thread_id thread = graph->thread_count++;
    state->stack[state->depth++] = (frame){entry->first, entry->first + entry->strands, thread};
    graph->threads[thread] = (dag_thread){graph->strand_count, parent, run};
    entry->first = graph->strand_count | NUMBERED;
    graph->strand_count += entry->strands;
    return true;
}

static uint32_t add_run(dag *graph, uint32_t runtime, bool overlaps) {
    graph->runs[graph->run_count] = (dag_run){graph->thread_count, 0, runtime, overlaps};
    return graph->run_count++;
}

static bool number_run(descent *state, const outline_root *root) {
    dag *graph = state->graph;
    outline_entry *entries = state->sketch->entries;
    bool room = enter(state, &entries[root->entry], DAG_NONE,
                      add_run(graph, root->runtime, root->overlaps));
    while (room && state->depth) {
        frame *top = &state->stack[state->depth - 1];
        const dag_thread *thread = &graph->threads[top->thread];
        while (top->slot < top->end && state->child_at[top->slot] == DAG_NONE) {
            top->slot++;
        }
        if (top->slot == top->end) {
            graph->runs[thread->run].end = graph->thread_count; /* its root leaves last */
            state->depth--;
            continue;
        }
        outline_entry *child = &entries[state->child_at[top->slot++]];
        room = enter(state, child, thread->first + child->position,
                     child->kind == OUTLINE_NESTED ? add_run(graph, root->runtime, false)
                                                   : thread->run);
    }
    return room;
}

bool outline_number(outline *sketch, const outline_root *roots, size_t root_count, bool timed,
                    dag *graph, problem *why) {
    if (!allocate(sketch, timed, graph, why)) {
        return false;
    }
    descent state = {.sketch = sketch, .graph = graph, .child_at = graph->target};
    index_children(&state);
    bool room = true;
    for (size_t i = 0; room && i < root_count; i++) {
        room = number_run(&state, &roots[i]);
    }
    free(state.stack);
    graph->threads[graph->thread_count] = (dag_thread){graph->strand_count, DAG_NONE, DAG_NONE};
    for (uint32_t i = 0; i < sketch->count; i++) {
        strand_id first = sketch->entries[i].first;
        sketch->entries[i].first = first & NUMBERED ? first - NUMBERED : DAG_NONE;
    }
    return room || problem_set(why, "out of memory for futures nested %zu deep", state.depth);
}

void outline_finish(dag *graph) {
    for (thread_id t = 0; t < graph->thread_count; t++) {
        for (strand_id s = dag_first_strand(graph, t); s <= dag_last_strand(graph, t); s++) {
            graph->thread[s] = t;
        }
    }
}

void outline_free(outline *sketch) {
    free(sketch->entries);
    *sketch = (outline){0};
}
