/* The DAG for Graphviz, as the paper draws it: time runs down, a thread is a straight line, and a
 * fork's future thread lies to the left of its parent's. */
#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/base/io/text.h"
#include "instrument/output/export/strands.h"
#include "instrument/output/wording/wording.h"

/* Graphviz takes backslashes out of a label once, and out of a tooltip twice. */
typedef struct {
    size_t most_characters;
    const char *backslash;
} text_place;

static const text_place in_title = {100, "\\\\"};
static const text_place in_tooltip = {1000, "\\\\\\\\"};

/* Tints of Okabe and Ito's palette, which colour-blind readers can tell apart. */
static const char *const worker_colours[] = {"#9fd4f2", "#f5cd7a", "#7fcfb9", "#e6bcd3",
                                             "#f7f1a0", "#6fa8d0", "#eaa070", "#cccccc"};
enum { COLOURS = sizeof worker_colours / sizeof *worker_colours };

/* The weights keep threads straight, and pull a future towards its touch more than its fork. */
#define CONTINUATION_EDGE "class=continuation, weight=100"
#define FUTURE_EDGE "class=future, style=dashed, weight=1"
#define TOUCH_LOOK "class=touch, style=dotted, penwidth=1.6, arrowhead=empty"
#define TOUCH_EDGE TOUCH_LOOK ", weight=3"
#define FINAL_EDGE TOUCH_LOOK ", weight=0"

typedef struct {
    FILE *out;
    const export_run *run;
    uint16_t *workers; /* by strand */
    bool *touched;     /* by strand */
} writer;

/* Inside quotes. Graphviz reads entities there. */
static void write_escaped(FILE *out, const char *text, text_place place) {
    for (size_t written = 0; *text && written < place.most_characters; written++) {
        const char *character;
        size_t length = text_next(&text, &character);
        if (*character == '"' || *character == '\\') {
            fputs(*character == '"' ? "\\\"" : place.backslash, out);
        } else if (*character == '&' || *character == '<' || *character == '>') {
            fprintf(out, "&#%d;", *character);
        } else if ((unsigned char)*character < ' ' || *character == '\x7f') {
            fputc(' ', out);
        } else {
            fwrite(character, 1, length, out);
        }
    }
    fputs(*text ? "..." : "", out);
}

static void write_heading(const writer *self) {
    const export_run *run = self->run;
    fputs("digraph wsf {\n  graph [fontname=Helvetica, fontsize=11, labelloc=t, "
          "nodesep=0.45, ranksep=0.28,\n    label=\"",
          self->out);
    write_escaped(self->out, run->command, in_title);
    fprintf(self->out,
            "%s%s on %u worker%s, %s\\n"
            "edges: continuation solid, future dashed, touch dotted\\n"
            "nodes: task.strand over worker; deviations ringed, steals square\\n \"];\n"
            "  node [fontname=Helvetica, fontsize=9, shape=circle, style=filled, width=0.46, "
            "fixedsize=shape];\n  edge [arrowsize=0.6];\n",
            run->command[0] ? "\\n" : "", policy_name(run->plan->policy), run->plan->workers,
            text_plural(run->plan->workers), strands_source(run));
}

static void write_node(const writer *self, strand_id strand) {
    const dag *graph = self->run->graph;
    thread_id thread = graph->thread[strand];
    unsigned worker = self->workers[strand];
    fprintf(self->out, "  s%u [group=t%u, label=\"%u.%u\\nw%u\", fillcolor=\"%s\"", strand, thread,
            thread, strand - dag_first_strand(graph, thread), worker,
            worker_colours[worker % COLOURS]);
    if (graph->event[strand] == WSF_EVENT_FORK) {
        fputs(", ordering=out", self->out);
    }
    if (schedule_victim(self->run->plan, strand) >= 0) {
        fputs(", shape=square", self->out);
    }
    if (self->run->marks[strand] != DEVIATION_NONE) {
        fputs(", class=deviation, color=\"#b30000\", penwidth=3", self->out);
    }
    fprintf(self->out, ", tooltip=\"%s", strands_event_name(dag_call(graph, strand)));
    if (graph->site[strand] != 0) {
        fputs(" in ", self->out);
        write_escaped(self->out, self->run->names->sites[graph->site[strand]].label, in_tooltip);
    }
    fputs("\"];\n", self->out);
}

static void write_edge(const writer *self, strand_id from, strand_id to, const char *style) {
    fprintf(self->out, "  s%u -> s%u [%s];\n", from, to, style);
}

/* The future edge comes first, which is what puts it on the left. */
static void write_edges(const writer *self, strand_id strand) {
    const dag *graph = self->run->graph;
    unsigned event = graph->event[strand];
    if (dag_event_spawns(event)) {
        write_edge(self, strand, graph->target[strand], FUTURE_EDGE);
    } else if (dag_event_waits(event)) {
        write_edge(self, graph->target[strand], strand + 1, TOUCH_EDGE);
    }
    if (event != WSF_EVENT_END) {
        write_edge(self, strand, strand + 1, CONTINUATION_EDGE);
    }
}

/* Threads that nobody touches are joined by a nested run's caller, or by the super final node. */
static void join_untouched(const writer *self, uint32_t run) {
    const dag *graph = self->run->graph;
    thread_id root = graph->runs[run].root;
    strand_id caller = graph->threads[root].parent;
    bool has_final = false;
    for (thread_id thread = root; thread < graph->runs[run].end;
         thread = run_next_thread(graph, run, thread)) {
        strand_id last = dag_last_strand(graph, thread);
        if (!self->touched[last] && caller != DAG_NONE) {
            write_edge(self, last, caller + 1, TOUCH_EDGE);
        } else if (!self->touched[last] && thread != root) {
            fprintf(self->out, "  s%u -> final%u [" FINAL_EDGE "];\n", last, run);
            has_final = true;
        }
    }
    if (has_final) {
        fprintf(self->out,
                "  final%u [group=t%u, label=\"super\\nfinal\", fillcolor=white];\n"
                "  s%u -> final%u [" CONTINUATION_EDGE "];\n",
                run, root, dag_last_strand(graph, root), run);
    }
}

static void write_graph(const writer *self) {
    const dag *graph = self->run->graph;
    write_heading(self);
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        write_node(self, strand);
    }
    for (strand_id strand = 0; strand < graph->strand_count; strand++) {
        write_edges(self, strand);
        if (dag_event_waits(graph->event[strand])) {
            self->touched[graph->target[strand]] = true;
        }
    }
    for (uint32_t run = 0; run < graph->run_count; run++) {
        join_untouched(self, run);
    }
    fputs("}\n", self->out);
}

bool export_dot(FILE *out, const export_run *run, problem *why) {
    writer self = {out, run, strands_workers(run, why),
                   table_new(run->graph->strand_count, sizeof(bool))};
    bool ready = self.workers && (self.touched || table_no_memory(run->graph, why));
    if (ready) {
        write_graph(&self);
    }
    free(self.workers);
    free(self.touched);
    return ready;
}
