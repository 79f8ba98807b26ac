/* Writes a DAG and a schedule as the steps that the workers would have reported. */
#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/format/summary.h"
#include "instrument/trace/trace.h"
#include "instrument/trace/writer/access_writer.h"
#include "instrument/trace/writer/step_writer.h"

#include <stdlib.h>

typedef struct {
    const dag *graph;
    const schedule *plan;
    trace_sink sink;
    uint32_t *epochs; /* by run */
    access_writer *accesses;
    uint64_t clock;
    step_writer steps;
} scribe;

/* Threads take the first serials, and a promise is named after the strand that fulfills it. */
static wsf_name name_of(const dag *graph, strand_id strand, bool promise) {
    uint64_t serial = promise ? (uint64_t)graph->thread_count + strand : graph->thread[strand];
    return (serial + 1) * WSF_MAX_WORKERS;
}

static void add_batch(void *context, const memory_access *accesses, size_t count) {
    scribe *out = context;
    for (size_t done = 0;
         (done += access_writer_add(out->accesses, accesses + done, count - done)) < count;) {
        access_writer_emit(out->accesses, &out->sink);
        access_writer_reset(out->accesses);
    }
}

static bool add_accesses(scribe *out, strand_id strand, problem *why) {
    uint64_t before = access_writer_count(out->accesses);
    if (!accesses_visit(out->graph->accesses, strand, add_batch, out, why)) {
        return false;
    }
    if (access_writer_count(out->accesses) > before) {
        step_writer_note(&out->steps, NOTE_ACCESSES, access_writer_count(out->accesses) - before);
    }
    return true;
}

static void describe_end(const scribe *out, strand_id strand, wsf_step *step, step_extras *extras) {
    const dag *graph = out->graph;
    strand_id target = graph->target[strand];
    step->event = dag_call(graph, strand);
    step->rank = out->plan->rank[strand];
    extras->site = graph->site[strand];
    if (graph->event[strand] == WSF_EVENT_FULFILL) {
        step->future = name_of(graph, strand, true);
    } else if (step->event != WSF_EVENT_END) {
        step->future =
            name_of(graph, target,
                    dag_event_waits(step->event) && graph->event[target] == WSF_EVENT_FULFILL);
    }
}

static void describe_start(const scribe *out, strand_id strand, wsf_step *step,
                           step_extras *extras) {
    const dag_thread *thread = &out->graph->threads[out->graph->thread[strand]];
    step->thread = name_of(out->graph, strand, false);
    step->strand = strand - thread->first;
    step->victim = schedule_victim(out->plan, strand);
    step->origin = step->victim >= 0 ? WSF_ORIGIN_STOLEN : WSF_ORIGIN_LOCAL;
    if (thread->parent == DAG_NONE && strand == thread->first) {
        step->origin = WSF_ORIGIN_ROOT;
        extras->epoch = out->epochs[thread->run];
        extras->ticket = thread->run;
    }
}

/* Either strand may be DAG_NONE. */
static void add_step(scribe *out, strand_id ended, strand_id begun) {
    const uint64_t *start = out->plan->start;
    bool timed = out->graph->duration != NULL;
    wsf_step step = {0};
    step_extras extras = {.ticks = STEP_UNTIMED};
    if (ended != DAG_NONE) {
        describe_end(out, ended, &step, &extras);
    }
    if (begun != DAG_NONE) {
        describe_start(out, begun, &step, &extras);
    }
    uint64_t duration = ended != DAG_NONE ? dag_duration(out->graph, ended) : 0;
    uint64_t ready = out->clock + duration;
    uint64_t pause = start && begun != DAG_NONE && start[begun] > ready ? start[begun] - ready : 0;
    out->clock = ready + pause;
    if (timed) {
        extras.ticks = duration;
    }
    step_writer_add(&out->steps, &step, extras);
    if (timed && pause) {
        step_writer_note(&out->steps, NOTE_PAUSE, pause);
    }
    if (step_writer_full(&out->steps) || begun == DAG_NONE) {
        step_writer_emit(&out->steps, &out->sink);
        step_writer_reset(&out->steps);
    }
}

/* The strands of one worker of one runtime. */
static bool write_strands(scribe *out, uint32_t runtime, uint32_t worker, const strand_id *begin,
                          const strand_id *end, problem *why) {
    step_writer_init(&out->steps, runtime, worker);
    out->clock = 0;
    out->accesses = out->graph->accesses ? access_writer_new(runtime, worker) : NULL;
    if (out->graph->accesses && !out->accesses) {
        return problem_set(why, "out of memory for a trace's accesses");
    }
    bool written = true;
    add_step(out, DAG_NONE, *begin);
    for (const strand_id *at = begin; written && at < end && !sink_failed(&out->sink); at++) {
        written = !out->accesses || add_accesses(out, *at, why);
        add_step(out, *at, at + 1 < end ? at[1] : DAG_NONE);
    }
    if (out->accesses) {
        access_writer_emit(out->accesses, &out->sink);
        access_writer_free(out->accesses);
    }
    return written;
}

static bool write_workers(scribe *out, problem *why) {
    const dag *graph = out->graph;
    for (uint32_t w = 0; w < out->plan->workers; w++) {
        const strand_id *end = out->plan->order + out->plan->first[w + 1];
        for (const strand_id *at = out->plan->order + out->plan->first[w]; at < end;) {
            const strand_id *begin = at;
            uint32_t runtime = graph->runs[strand_run(graph, *at)].runtime;
            while (at < end && graph->runs[strand_run(graph, *at)].runtime == runtime) {
                at++;
            }
            if (!write_strands(out, runtime, w, begin, at, why)) {
                return false;
            }
        }
    }
    return true;
}

static void number_epochs(const dag *graph, uint32_t *epochs) {
    uint32_t epoch = 0;
    bool overlapping = false;
    for (uint32_t r = 0; r < graph->run_count; r++) {
        const dag_run *run = &graph->runs[r];
        if (graph->threads[run->root].parent == DAG_NONE) {
            epoch += !(overlapping && run->overlaps);
            overlapping = run->overlaps;
            epochs[r] = epoch;
        }
    }
}

static bool write_file(scribe *out, const char *command, problem *why) {
    const dag *graph = out->graph;
    number_epochs(graph, out->epochs);
    if (!write_workers(out, why)) {
        output_file_discard(&out->sink.file);
        return false;
    }
    trace_summary summary = {
        .flags = (out->plan->simulated ? SUMMARY_SIMULATED : 0U) |
                 (graph->duration ? SUMMARY_TIMED : 0U) | (graph->outside ? SUMMARY_OUTSIDE : 0U),
        .ticks = 1,
        .nanoseconds = 1,
        .command = (char *)command,
        .runtime_count = out->plan->runtime_count,
        .runtimes = out->plan->runtimes,
        .module_count = graph->module_count,
        .modules = graph->modules,
        .site_count = graph->site_count,
        .sites = graph->sites,
    };
    summary_write(&summary, &out->sink);
    return sink_close(&out->sink, why);
}

bool trace_write(const char *path, const dag *graph, const schedule *plan, const char *command,
                 problem *why) {
    scribe *out = malloc(sizeof *out);
    uint32_t *epochs = calloc((size_t)graph->run_count + 1, sizeof *epochs);
    bool written = (out && epochs) || problem_set(why, "cannot write %s: out of memory", path);
    if (written) {
        out->graph = graph;
        out->plan = plan;
        out->epochs = epochs;
        written =
            sink_open(&out->sink, path, TRACE_MAX_BYTES, why) && write_file(out, command, why);
    }
    free(epochs);
    free(out);
    return written;
}
