#include "instrument/analysis/schedule/activity.h"

#include "instrument/analysis/graph/tables.h"

#include <math.h>

static void measure_runs(const dag *graph, const schedule *plan, worker_activity *self) {
    double work_ns = 0;
    double runs_ns = 0;
    for (size_t index = 0; index < graph->run_count; index++) {
        const dag_run *run = &graph->runs[index];
        if (graph->threads[run->root].parent != DAG_NONE) {
            continue;
        }
        strand_id first = dag_first_strand(graph, run->root);
        uint64_t end = plan->start[first];
        for (strand_id strand = first; strand < dag_first_strand(graph, run->end); strand++) {
            uint64_t duration = dag_duration(graph, strand);
            work_ns += (double)duration;
            end = plan->start[strand] + duration > end ? plan->start[strand] + duration : end;
        }
        runs_ns += run->overlaps ? NAN : (double)(end - plan->start[first]);
        self->length_ns = end > self->length_ns ? end : self->length_ns;
    }
    self->speedup = work_ns / runs_ns;
}

/* `from` and `to` are in slices. */
static void add_strand(activity_row *row, double from, double to, bool stolen, bool deviates) {
    size_t first = from < ACTIVITY_SLICES ? (size_t)from : ACTIVITY_SLICES - 1;
    row->steals += stolen;
    row->steals_in[first] += stolen;
    row->deviations += deviates;
    row->deviations_in[first] += deviates;
    for (size_t slice = first; slice < ACTIVITY_SLICES && (double)slice < to; slice++) {
        row->busy[slice] +=
            (fmin(to, (double)slice + 1) - fmax(from, (double)slice)) / row->workers;
    }
}

static void fill_row(const dag *graph, const schedule *plan, const uint8_t *marks,
                     double slices_per_ns, activity_row *row) {
    uint32_t end = plan->first[row->first_worker + row->workers];
    for (uint32_t place = plan->first[row->first_worker]; place < end; place++) {
        strand_id strand = plan->order[place];
        double from = (double)plan->start[strand] * slices_per_ns;
        add_strand(row, from, from + (double)dag_duration(graph, strand) * slices_per_ns,
                   schedule_victim(plan, strand) >= 0, marks && marks[strand]);
    }
}

bool activity_build(const dag *graph, const schedule *plan, const uint8_t *marks,
                    worker_activity *self, problem *why) {
    *self = (worker_activity){.has_deviations = marks != NULL, .speedup = NAN};
    if (plan->start) {
        measure_runs(graph, plan, self);
    }
    if (!plan->start || self->length_ns == 0) {
        return true;
    }
    uint32_t each = (plan->workers + ACTIVITY_ROWS - 1) / ACTIVITY_ROWS;
    self->rows = table_new((plan->workers + each - 1) / each, sizeof *self->rows);
    if (!self->rows) {
        return table_no_memory(graph, why);
    }
    for (uint32_t first = 0; first < plan->workers; first += each) {
        activity_row *row = &self->rows[self->row_count++];
        row->first_worker = first;
        row->workers = first + each <= plan->workers ? each : plan->workers - first;
        fill_row(graph, plan, marks, ACTIVITY_SLICES / (double)self->length_ns, row);
    }
    return true;
}

void activity_free(worker_activity *self) {
    free(self->rows);
    *self = (worker_activity){0};
}
