/* A row for each strand, worker by worker, in the order in which they ran. */
#include "instrument/analysis/schedule/wording.h"
#include "instrument/base/io/text.h"
#include "instrument/output/export/strands.h"

#include <inttypes.h>

/* What cannot be had is an empty field. */

static void number_field(FILE *out, bool known, uint64_t value) {
    fputc(',', out);
    if (known) {
        fprintf(out, "%" PRIu64, value);
    }
}

static void text_field(FILE *out, const char *text) {
    fputc(',', out);
    text_write_csv(out, text ? text : "");
}

static void write_row(FILE *out, const export_run *run, uint32_t worker, strand_id strand) {
    const dag *graph = run->graph;
    const schedule *plan = run->plan;
    thread_id thread = graph->thread[strand];
    int victim = schedule_victim(plan, strand);
    fprintf(out, "%u,%u,%u,%u", strand, thread, strand - dag_first_strand(graph, thread), worker);
    number_field(out, plan->start != NULL, plan->start ? plan->start[strand] : 0);
    number_field(out, graph->duration != NULL, dag_duration(graph, strand));
    number_field(out, victim >= 0, (uint64_t)victim);
    text_field(out, wording_deviation(run->marks[strand]));
    text_field(out, strands_event_name(graph->event[strand]));
    number_field(out, graph->target[strand] != DAG_NONE, graph->target[strand]);

    const site_name *site = &run->names->sites[graph->site[strand]];
    text_field(out, graph->site[strand] ? site->label : NULL);
    text_field(out, site->file);
    number_field(out, site->file != NULL, site->line);
    text_field(out, strands_source(run));
    fputc('\n', out);
}

bool export_csv(FILE *out, const export_run *run, problem *why) {
    (void)why;
    const schedule *plan = run->plan;
    fputs("strand,thread,index,worker,start_ns,duration_ns,stolen_from,deviation,event,target,"
          "site,file,line,source\n",
          out);
    for (uint32_t worker = 0; worker < plan->workers; worker++) {
        for (uint32_t i = plan->first[worker]; i < plan->first[worker + 1] && !ferror(out); i++) {
            write_row(out, run, worker, plan->order[i]);
        }
    }
    return true;
}
