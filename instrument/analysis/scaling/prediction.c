#include "instrument/analysis/scaling/prediction.h"

#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/schedule/deviations.h"
#include "instrument/analysis/simulator/sequential.h"

#include <math.h>

/* `point` comes with what all the points share. */
static bool predict_one(const dag *graph, const simulation_settings *settings,
                        const cache_geometry *geometry, const strand_id *sequential,
                        prediction *point, problem *why) {
    simulation run;
    if (!simulation_run(graph, settings, &run, why)) {
        return false;
    }
    deviation_counts deviations = {0};
    bool counted = deviations_count(graph, &run.plan, sequential, &deviations, NULL, why);
    if (settings->workers == 1) {
        point->misses = point->sequential_misses;
    } else if (counted && point->has_misses) {
        counted = cache_model_schedule(graph, &run.plan, geometry, &point->misses, NULL, why);
    }
    point->workers = settings->workers;
    point->steals = run.steals;
    point->deviations = deviations.total;
    point->work_ns = run.work_ns;
    point->time_ns = run.time_ns;
    point->speedup = run.time_ns > 0 ? (double)run.work_ns / (double)run.time_ns : NAN;
    schedule_free(&run.plan);
    return counted;
}

bool predict(const dag *graph, const simulation_settings *settings, const cache_geometry *geometry,
             const uint32_t *workers, size_t count, prediction *points, problem *why) {
    strand_id *sequential = table_new(graph->strand_count, sizeof *sequential);
    if (sequential == NULL) {
        return table_no_memory(graph, why);
    }
    prediction shared = {.policy = settings->policy,
                         .has_misses = geometry != NULL && graph->accesses != NULL};
    bool going =
        sequential_order(graph, settings->policy, sequential, why) &&
        (!shared.has_misses || cache_model_order(graph, sequential, graph->strand_count, geometry,
                                                 &shared.sequential_misses, NULL, why));
    for (size_t i = 0; going && i < count; i++) {
        simulation_settings chosen = *settings;
        chosen.workers = workers[i];
        points[i] = shared;
        going = predict_one(graph, &chosen, geometry, sequential, &points[i], why);
    }
    free(sequential);
    return going;
}
