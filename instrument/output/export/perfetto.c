/* Trace Event JSON: a process for each runtime, a track for each worker, a slice for each strand,
 * and a flow for each steal and touch. Events are streamed, since a tree of them would not fit. */
#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/schedule/slices.h"
#include "instrument/base/io/json.h"
#include "instrument/output/export/strands.h"
#include "instrument/output/wording/wording.h"

#include <inttypes.h>

typedef struct {
    FILE *out;
    const export_run *run;
    slices times;
    uint16_t *workers; /* by strand */
    char **labels;     /* by site: JSON strings, with their quotes */
    char *command;     /* likewise */
    uint64_t flows;
} writer;

static bool quote_texts(writer *self) {
    const site_names *names = self->run->names;
    self->command = json_line(json_text(self->run->command));
    self->labels = table_new(names->count, sizeof *self->labels);
    bool room = self->command && self->labels;
    for (uint32_t site = 0; room && site < names->count; site++) {
        self->labels[site] = json_line(json_text(names->sites[site].label));
        room = self->labels[site] != NULL;
    }
    return room;
}

/* Viewers take process and thread 0 for the kernel's, so both count from 1, and they expect no two
 * processes to share a thread's number. */
static void write_track(FILE *out, uint32_t runtime, uint32_t worker) {
    fprintf(out, "\"pid\":%u,\"tid\":%" PRIu64, runtime + 1,
            (uint64_t)runtime * WSF_MAX_WORKERS + worker + 1);
}

static void write_microseconds(FILE *out, const char *key, uint64_t nanoseconds) {
    fprintf(out, ",\"%s\":%" PRIu64 ".%03" PRIu64, key, nanoseconds / 1000, nanoseconds % 1000);
}

/* Begins an event on the strand's track; the caller adds keys and closes it. */
static void open_event(const writer *self, const char *phase, strand_id strand, uint64_t time) {
    const dag *graph = self->run->graph;
    fprintf(self->out, ",\n{\"ph\":\"%s\",", phase);
    write_track(self->out, graph->runs[strand_run(graph, strand)].runtime, self->workers[strand]);
    write_microseconds(self->out, "ts", time);
}

static void name_tracks(const writer *self) {
    const schedule *plan = self->run->plan;
    for (uint32_t runtime = 0; runtime < plan->runtime_count; runtime++) {
        fprintf(self->out,
                "%s\n{\"ph\":\"M\",\"pid\":%u,\"name\":\"process_name\",\"args\":{\"name\":"
                "\"%s, %s%s\"}}",
                runtime > 0 ? "," : "", runtime + 1, policy_name(plan->runtimes[runtime].policy),
                strands_source(self->run), slices_has_times(&self->times) ? "" : ", without times");
        for (uint32_t worker = 0; worker < plan->runtimes[runtime].workers; worker++) {
            fputs(",\n{\"ph\":\"M\",", self->out);
            write_track(self->out, runtime, worker);
            fprintf(self->out, ",\"name\":\"thread_name\",\"args\":{\"name\":\"worker %u\"}}",
                    worker);
        }
    }
}

/* A slice is named after the fork of its thread, which is what viewers colour and search by. */
static void write_slice(const writer *self, strand_id strand) {
    const dag *graph = self->run->graph;
    thread_id thread = graph->thread[strand];
    strand_id fork = thread_fork(graph, thread);
    open_event(self, "X", strand, self->times.begin[strand]);
    write_microseconds(self->out, "dur", slices_length(&self->times, strand));
    fprintf(
        self->out,
        ",\"cat\":\"strand\",\"name\":%s,\"args\":{\"strand\":%u,\"thread\":%u,\"event\":\"%s\"",
        fork == DAG_NONE ? "\"root\"" : self->labels[graph->site[fork]], strand, thread,
        strands_event_name(dag_call(graph, strand)));
    if (graph->site[strand] != 0) {
        fprintf(self->out, ",\"site\":%s", self->labels[graph->site[strand]]);
    }
    if (self->run->marks[strand] != DEVIATION_NONE) {
        fprintf(self->out, ",\"deviation\":\"%s\"", wording_deviation(self->run->marks[strand]));
    }
    fputs("}}", self->out);
}

/* An end of a flow belongs to the innermost slice that encloses its time, so it keeps clear of the
 * slice's edges by more than a viewer's rounding. */
static void write_flow(writer *self, const char *name, strand_id from, strand_id to) {
    uint64_t arrives = self->times.begin[to] + 1;
    uint64_t latest =
        self->times.begin[from] + slices_length(&self->times, from) - (SLICE_LEAST_NS - 1);
    self->flows++;
    open_event(self, "s", from, latest < arrives - 2 ? latest : arrives - 2);
    fprintf(self->out, ",\"cat\":\"%s\",\"name\":\"%s\",\"id\":%" PRIu64 "}", name, name,
            self->flows);
    open_event(self, "f", to, arrives);
    fprintf(self->out, ",\"cat\":\"%s\",\"name\":\"%s\",\"id\":%" PRIu64 ",\"bp\":\"e\"}", name,
            name, self->flows);
}

static void write_arrivals(writer *self, strand_id strand) {
    const dag *graph = self->run->graph;
    bool is_touch = strand_is_touch(graph, strand);
    if (is_touch) {
        write_flow(self, "touch", touch_source(graph, strand), strand);
    }
    /* From the strand that pushed it: a waiter is pushed when its value is made. */
    strand_id pusher = is_touch ? touch_source(graph, strand) : strand_parent(graph, strand);
    if (schedule_victim(self->run->plan, strand) >= 0 && pusher != DAG_NONE) {
        write_flow(self, "steal", pusher, strand);
    }
    if (self->run->marks[strand] != DEVIATION_NONE) {
        /* On the worker's own track it would be a slice too, and take the strand's flows. */
        open_event(self, "i", strand, self->times.begin[strand] + 1);
        fprintf(self->out,
                ",\"s\":\"p\",\"cat\":\"deviation\",\"name\":\"deviation\",\"args\":{\"strand\":%u,"
                "\"kind\":\"%s\"}}",
                strand, wording_deviation(self->run->marks[strand]));
    }
}

static void write_events(writer *self) {
    const export_run *run = self->run;
    fputs("{\"traceEvents\":[", self->out);
    name_tracks(self);
    /* Slices first: where times are equal, viewers keep the order of the file. */
    for (uint32_t i = 0; i < run->graph->strand_count && !ferror(self->out); i++) {
        write_slice(self, run->plan->order[i]);
    }
    for (uint32_t i = 0; i < run->graph->strand_count && !ferror(self->out); i++) {
        write_arrivals(self, run->plan->order[i]);
    }
    fprintf(self->out,
            "\n],\"displayTimeUnit\":\"ns\",\"otherData\":{\"command\":%s,\"source\":\"%s\"}}\n",
            self->command, strands_source(run));
}

bool export_perfetto(FILE *out, const export_run *run, problem *why) {
    writer self = {.out = out, .run = run, .workers = strands_workers(run, why)};
    bool ready = self.workers && slices_lay_out(run->graph, run->plan, &self.times, why) &&
                 (quote_texts(&self) || table_no_memory(run->graph, why));
    if (ready) {
        write_events(&self);
    }
    for (uint32_t site = 0; self.labels && site < run->names->count; site++) {
        free(self.labels[site]);
    }
    free(self.labels);
    free(self.command);
    free(self.workers);
    slices_free(&self.times);
    return ready;
}
