#include "instrument/analysis/schedule/deviations.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"

static deviation_kind kind_of(const dag *graph, const schedule *plan, strand_id strand) {
    if (strand_is_root(graph, strand)) {
        return DEVIATION_NONE;
    }
    if (schedule_victim(plan, strand) >= 0) {
        return DEVIATION_STOLEN;
    }
    return strand_is_touch(graph, strand) ? DEVIATION_TOUCH : DEVIATION_OTHER;
}

bool deviations_count(const dag *graph, const schedule *plan, const strand_id *sequential,
                      deviation_counts *counts, uint8_t *marks, problem *why) {
    strand_id *successor = table_new(graph->strand_count, sizeof *successor);
    if (!successor) {
        return table_no_memory(graph, why);
    }
    for (uint32_t i = 0; i < graph->strand_count; i++) {
        successor[sequential[i]] = i + 1 < graph->strand_count ? sequential[i + 1] : DAG_NONE;
    }
    *counts = (deviation_counts){0};
    for (uint32_t worker = 0; worker < plan->workers; worker++) {
        strand_id expected = DAG_NONE;
        for (uint32_t i = plan->first[worker]; i < plan->first[worker + 1]; i++) {
            strand_id strand = plan->order[i];
            deviation_kind kind =
                strand == expected ? DEVIATION_NONE : kind_of(graph, plan, strand);
            counts->stolen += kind == DEVIATION_STOLEN;
            counts->touches += kind == DEVIATION_TOUCH;
            counts->other += kind == DEVIATION_OTHER;
            if (marks) {
                marks[strand] = (uint8_t)kind;
            }
            expected = successor[strand];
        }
    }
    counts->total = counts->stolen + counts->touches + counts->other;
    free(successor);
    return true;
}
