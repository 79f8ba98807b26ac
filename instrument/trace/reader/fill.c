#include "instrument/trace/reader/fill.h"

#include "instrument/trace/format/faults.h"
#include "instrument/trace/reader/step_reader.h"

#include <stdlib.h>

typedef struct {
    trace_survey *survey;
    dag *graph;
    schedule *plan;
    access_span *spans;
    bool interrupted;
    bool outside;
    double nanoseconds_per_tick;

    uint32_t runtime;
    uint32_t placed;   /* strands in the schedule's order so far */
    uint32_t timed;    /* how many of those have their times */
    strand_id running; /* DAG_NONE also for a strand of a run that was dropped */
    const outline_entry *thread;
    uint64_t access;     /* the worker's next one */
    uint64_t access_end; /* and the end of its blocks */
} filler;

static const outline_entry *entry_named(const filler *state, wsf_name name) {
    const uint32_t *place = name_place(&state->survey->names, state->runtime, name);
    return place && *place ? &state->survey->sketch.entries[*place - 1] : NULL;
}

static uint64_t nanoseconds_at(const filler *state, uint64_t tick) {
    uint64_t origin = state->survey->first_tick;
    return tick > origin ? (uint64_t)((double)(tick - origin) * state->nanoseconds_per_tick) : 0;
}

/* Strands whose ends were not timed get an even share, but no more than such strands usually take;
 * the rest goes to the last, since a step that is out of the ordinary is always timed. */
static void share_time(filler *state, const step_record *step) {
    uint32_t count = state->placed - state->timed;
    uint64_t start = nanoseconds_at(state, step->since);
    uint64_t end = nanoseconds_at(state, step->now);
    uint64_t share = count > 1 ? (end - start) / count : 0;
    share = share < UNTIMED_STRAND_NS ? share : UNTIMED_STRAND_NS;
    state->graph->estimated_durations += count > 1 ? count : 0;
    for (; state->timed < state->placed; start += share) {
        strand_id strand = state->plan->order[state->timed++];
        if (state->plan->start) {
            state->plan->start[strand] = start;
        }
        state->graph->duration[strand] =
            dag_pack_duration(state->timed < state->placed ? share : end - start);
    }
}

static bool mark_outside(dag *graph, strand_id strand, problem *why) {
    if (!graph->outside && !(graph->outside = calloc(graph->strand_count, 1))) {
        return trace_no_memory(why);
    }
    graph->outside[strand] = graph->event[strand];
    graph->outside_touches++;
    graph->event[strand] = WSF_EVENT_FULFILL;
    graph->target[strand] = DAG_NONE;
    return true;
}

static bool set_target(const filler *state, const step_record *step, problem *why) {
    strand_id target = DAG_NONE;
    if (event_has_operand(step->event)) {
        const outline *sketch = &state->survey->sketch;
        const outline_entry *future = entry_named(state, step->future);
        if (!future && state->outside && dag_event_waits(step->event)) {
            return mark_outside(state->graph, state->running, why);
        }
        if (future) {
            target = outline_target(sketch, step->event, (uint32_t)(future - sketch->entries));
        }
        if (target == DAG_NONE && step->event != WSF_EVENT_FULFILL) {
            return state->interrupted
                       ? problem_set(why, "has a run that used a future of one that the process's "
                                          "exit interrupted; let every run end")
                       : trace_impossible(why, "a touch waits for a value that nothing gives");
        }
    }
    state->graph->target[state->running] = target;
    return true;
}

static bool end_strand(filler *state, const step_record *step, problem *why) {
    if (step->accesses > state->access_end - state->access) {
        return trace_impossible(why, "a strand has more accesses than were recorded");
    }
    state->access += step->accesses;
    strand_id strand = state->running;
    if (strand == DAG_NONE) {
        return true;
    }
    bool last = strand == state->thread->first + state->thread->strands - 1;
    if (state->graph->event[strand] || last != (step->event == WSF_EVENT_END)) {
        return trace_impossible(why, "a strand runs twice, or after its thread's end");
    }
    if (step->rank >= state->graph->strand_count) {
        return trace_impossible(why, "a future has more waiters than there are strands");
    }
    state->graph->event[strand] = (uint8_t)step->event;
    state->graph->site[strand] = step->site;
    state->plan->order[state->placed++] = strand;
    if (step->rank) {
        state->plan->rank[strand] = step->rank;
        state->plan->suspensions++;
    }
    if (step->accesses && state->spans) {
        state->spans[strand] = (access_span){state->access - step->accesses, step->accesses};
    }
    return set_target(state, step, why);
}

static bool begin_strand(filler *state, const step_record *step, problem *why) {
    state->running = DAG_NONE;
    if (step->next == NEXT_NONE) {
        return true;
    }
    if (step->next != NEXT_SAME || step->event == WSF_EVENT_NONE) {
        state->thread = entry_named(state, step->thread);
    }
    if (state->thread && state->thread->first == DAG_NONE && state->interrupted) {
        return true;
    }
    if (!state->thread || state->thread->first == DAG_NONE ||
        step->strand >= state->thread->strands) {
        return trace_impossible(why, "a strand belongs to no thread of any run");
    }
    state->running = state->thread->first + step->strand;
    if (step->next == NEXT_STOLEN) {
        state->plan->stolen_from[state->running] = (uint16_t)(step->victim + 1);
        state->plan->steals++;
    }
    return true;
}

static bool visit(void *context, const step_record *step, problem *why) {
    filler *state = context;
    if (!end_strand(state, step, why)) {
        return false;
    }
    if (step->timed && state->graph->duration && state->timed < state->placed) {
        share_time(state, step);
    }
    return begin_strand(state, step, why);
}

static bool fill_worker(filler *state, trace_source *source, block_range steps,
                        block_range accesses, problem *why) {
    state->runtime = steps.begin->header.runtime;
    state->running = DAG_NONE;
    state->timed = state->placed;
    state->access = state->access_end;
    for (const trace_block *block = accesses.begin; block < accesses.end; block++) {
        state->access_end += block->header.count;
    }
    if (!steps_read(source, steps, visit, state, why)) {
        return false;
    }
    if (state->running != DAG_NONE) {
        return trace_impossible(why, "a strand never ends");
    }
    return state->interrupted || state->access == state->access_end ||
           trace_impossible(why, "some accesses belong to no strand");
}

bool trace_fill(trace_source *source, trace_survey *survey, dag *graph, schedule *plan,
                access_span *spans, problem *why) {
    const trace_summary *summary = &source->summary;
    filler state = {.survey = survey,
                    .graph = graph,
                    .plan = plan,
                    .spans = spans,
                    .interrupted = summary->flags & SUMMARY_INTERRUPTED,
                    .outside = summary->flags & SUMMARY_OUTSIDE,
                    .nanoseconds_per_tick = (double)summary->nanoseconds / (double)summary->ticks};
    block_range accesses = source->accesses;
    uint32_t worker = 0;
    for (block_range steps = source->steps; steps.begin < steps.end;) {
        const block_header *header = &steps.begin->header;
        while (worker < header->worker && worker < plan->workers) {
            plan->first[++worker] = state.placed;
        }
        if (!fill_worker(&state, source, block_range_take(&steps, header),
                         block_range_take(&accesses, header), why)) {
            return false;
        }
    }
    while (worker < plan->workers) {
        plan->first[++worker] = state.placed;
    }
    if (accesses.begin < accesses.end) {
        return trace_impossible(why, "some accesses belong to no strand");
    }
    return state.placed == graph->strand_count || trace_impossible(why, "a strand never runs");
}
