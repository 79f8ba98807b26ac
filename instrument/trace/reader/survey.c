#include "instrument/trace/reader/survey.h"

#include "instrument/base/array.h"
#include "instrument/trace/format/faults.h"
#include "instrument/trace/reader/step_reader.h"

#include <stdlib.h>

/* Until the outline is numbered, an entry's `first` holds the length that its END implies. */
enum { UNFINISHED = 1 };

typedef struct {
    outline_root root;
    uint64_t epoch;
    uint64_t ticket;
} found_root;

typedef struct {
    trace_survey *survey;
    found_root *found;
    size_t found_count;
    size_t found_capacity;
    uint32_t runtime;
    uint32_t thread; /* the entry and the index of the running strand */
    uint32_t strand;
} surveyor;

static bool find_entry(surveyor *state, wsf_name name, uint32_t *entry, problem *why) {
    if (name / WSF_MAX_WORKERS >> NAME_SERIAL_BITS) {
        return trace_impossible(why, "a name is out of range");
    }
    uint32_t *place = name_place(&state->survey->names, state->runtime, name);
    if (place && !*place) {
        *place = outline_add(&state->survey->sketch) + 1;
    }
    if (!place || !*place) {
        return trace_no_memory(why);
    }
    *entry = *place - 1;
    return true;
}

static bool define(outline_entry *entry, outline_kind kind, problem *why) {
    if (entry->kind != OUTLINE_UNKNOWN) {
        return trace_impossible(why, "a future is forked or fulfilled twice");
    }
    entry->kind = (uint8_t)kind;
    return true;
}

static bool end_strand(surveyor *state, const step_record *step, uint32_t *future, problem *why) {
    outline *sketch = &state->survey->sketch;
    if (step->event == WSF_EVENT_END) {
        sketch->entries[state->thread].first = state->strand + 1;
    }
    if (!event_has_operand(step->event) || dag_event_waits(step->event)) {
        return true;
    }
    if (!find_entry(state, step->future, future, why)) {
        return false;
    }
    outline_entry *entry = &sketch->entries[*future];
    entry->parent = state->thread;
    entry->position = state->strand;
    return define(entry,
                  step->event == WSF_EVENT_FORK  ? OUTLINE_FORKED
                  : step->event == WSF_EVENT_RUN ? OUTLINE_NESTED
                                                 : OUTLINE_PROMISE,
                  why);
}

static bool begin_run(surveyor *state, const step_record *step, problem *why) {
    if (!array_reserve(state->found, state->found_capacity, state->found_count + 1)) {
        return trace_no_memory(why);
    }
    state->found[state->found_count++] =
        (found_root){{state->thread, state->runtime, false}, step->epoch, step->ticket};
    if (step->now < state->survey->first_tick) {
        state->survey->first_tick = step->now;
    }
    return define(&state->survey->sketch.entries[state->thread], OUTLINE_ROOT, why);
}

static bool visit(void *context, const step_record *step, problem *why) {
    surveyor *state = context;
    uint32_t future = DAG_NONE;
    if (!end_strand(state, step, &future, why)) {
        return false;
    }
    if (step->next == NEXT_NONE) {
        return true;
    }
    if (step->next == NEXT_CHILD) {
        state->thread = future;
    } else if (step->next == NEXT_SAME && step->event == WSF_EVENT_END) {
        return trace_impossible(why, "a thread goes on after its end");
    } else if ((step->next != NEXT_SAME || step->event == WSF_EVENT_NONE) &&
               !find_entry(state, step->thread, &state->thread, why)) {
        return false;
    }
    state->strand = step->strand;
    uint32_t *strands = &state->survey->sketch.entries[state->thread].strands;
    *strands += *strands <= DAG_MAX_STRANDS; /* beyond that, numbering refuses the outline */
    return step->next != NEXT_ROOT || begin_run(state, step, why);
}

static bool finished(const outline_entry *entry) {
    return entry->kind == OUTLINE_PROMISE ||
           (entry->kind != OUTLINE_UNKNOWN && entry->strands && entry->first == entry->strands);
}

/* A run that the process's exit interrupted has threads that lack strands. Such a thread and its
 * ancestors are marked, and their children cut loose, so that nothing leads to any of the run. */
static bool drop_unfinished(outline *sketch, bool interrupted, problem *why) {
    outline_entry *entries = sketch->entries;
    for (uint32_t i = 0; i < sketch->count; i++) {
        if (finished(&entries[i])) {
            continue;
        }
        if (!interrupted) {
            return trace_impossible(why, "a thread lacks its fork, its end or a strand");
        }
        for (uint32_t at = i; at != DAG_NONE && !entries[at].marks; at = entries[at].parent) {
            entries[at].marks = UNFINISHED;
        }
    }
    for (uint32_t i = 0; i < sketch->count; i++) {
        outline_entry *entry = &entries[i];
        if (entry->kind == OUTLINE_PROMISE && entry->strands) {
            return trace_impossible(why, "a promise has strands of its own");
        }
        if (entry->parent == DAG_NONE) {
            continue;
        }
        if (entries[entry->parent].marks) {
            entry->kind = OUTLINE_UNKNOWN;
        } else if (entry->position + 1 >= entries[entry->parent].strands) {
            return trace_impossible(why, "a thread goes on after its end");
        }
    }
    return true;
}

static int compare(uint64_t one, uint64_t other) {
    return (one > other) - (one < other);
}

static int by_start(const void *left, const void *right) {
    const found_root *one = left;
    const found_root *other = right;
    int order = compare(one->epoch, other->epoch);
    order = order ? order : compare(one->ticket, other->ticket);
    return order ? order : compare(one->root.entry, other->root.entry);
}

static int by_runtime(const void *left, const void *right) {
    int order = compare(((const found_root *)left)->root.runtime,
                        ((const found_root *)right)->root.runtime);
    return order ? order : by_start(left, right);
}

static bool list_roots(surveyor *state, problem *why) {
    trace_survey *survey = state->survey;
    found_root *found = state->found;
    if (!found) {
        return true;
    }
    qsort(found, state->found_count, sizeof *found, by_start);
    for (size_t i = 1; i < state->found_count; i++) {
        if (found[i].epoch == found[i - 1].epoch) {
            found[i].root.overlaps = found[i - 1].root.overlaps = true;
        }
    }
    qsort(found, state->found_count, sizeof *found, by_runtime);
    survey->roots = calloc(state->found_count + 1, sizeof *survey->roots);
    if (!survey->roots) {
        return trace_no_memory(why);
    }
    for (size_t i = 0; i < state->found_count; i++) {
        if (survey->sketch.entries[found[i].root.entry].marks) {
            survey->unfinished_runs++;
        } else {
            survey->roots[survey->root_count++] = found[i].root;
        }
    }
    return true;
}

bool survey_take(trace_source *source, trace_survey *survey, problem *why) {
    *survey = (trace_survey){.names.budget = source->step_bytes, .first_tick = UINT64_MAX};
    surveyor state = {.survey = survey};
    bool taken = true;
    for (block_range rest = source->steps; taken && rest.begin < rest.end;) {
        state.runtime = rest.begin->header.runtime;
        taken =
            steps_read(source, block_range_take(&rest, &rest.begin->header), visit, &state, why);
    }
    taken = taken &&
            drop_unfinished(&survey->sketch, source->summary.flags & SUMMARY_INTERRUPTED, why) &&
            list_roots(&state, why);
    free(state.found);
    return taken;
}

void survey_free(trace_survey *survey) {
    outline_free(&survey->sketch);
    name_table_free(&survey->names);
    free(survey->roots);
    *survey = (trace_survey){0};
}
