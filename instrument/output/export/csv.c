/* A row for each strand, worker by worker, in the order in which they ran. */
#include "instrument/output/export/strands.h"
#include "instrument/output/format/table.h"
#include "instrument/output/wording/wording.h"

#include <inttypes.h>

/* What cannot be had is an empty field. */

static void number_field(table *sheet, bool known, uint64_t value) {
    if (known) {
        table_print(sheet, "%" PRIu64, value);
    } else {
        table_text(sheet, NULL);
    }
}

static void write_row(table *sheet, const export_run *run, uint32_t worker, strand_id strand) {
    const dag *graph = run->graph;
    const schedule *plan = run->plan;
    thread_id thread = graph->thread[strand];
    int victim = schedule_victim(plan, strand);
    table_print(sheet, "%u\t%u\t%u\t%u", strand, thread, strand - dag_first_strand(graph, thread),
                worker);
    number_field(sheet, plan->start != NULL, plan->start ? plan->start[strand] : 0);
    number_field(sheet, graph->duration != NULL, dag_duration(graph, strand));
    number_field(sheet, victim >= 0, (uint64_t)victim);
    table_text(sheet, wording_deviation(run->marks[strand]));
    table_text(sheet, strands_event_name(dag_call(graph, strand)));
    number_field(sheet, graph->target[strand] != DAG_NONE, graph->target[strand]);

    const site_name *site = &run->names->sites[graph->site[strand]];
    table_text(sheet, graph->site[strand] ? site->label : NULL);
    table_text(sheet, site->file);
    number_field(sheet, site->file != NULL, site->line);
    table_text(sheet, strands_source(run));
    table_end_row(sheet);
}

bool export_csv(FILE *out, const export_run *run, problem *why) {
    (void)why;
    const schedule *plan = run->plan;
    table sheet = {out, TABLE_CSV, .headings = 1};
    table_print(&sheet,
                "strand\tthread\tindex\tworker\tstart_ns\tduration_ns\tstolen_from\tdeviation\t"
                "event\ttarget\tsite\tfile\tline\tsource\n");
    for (uint32_t worker = 0; worker < plan->workers; worker++) {
        for (uint32_t i = plan->first[worker]; i < plan->first[worker + 1] && !ferror(out); i++) {
            write_row(&sheet, run, worker, plan->order[i]);
        }
    }
    return true;
}
