#include "instrument/analysis/scaling/projection.h"

#include <math.h>

enum { LEAST_REACH = 64, MANY_STRANDS = 1000000 };

static size_t choose_workers(const dag *graph, uint32_t measured,
                             uint32_t workers[PROJECTION_POINTS]) {
    /* Each point costs a pass over the strands and the accesses. */
    uint32_t factor = graph->strand_count > MANY_STRANDS || graph->accesses ? 4 : 2;
    uint32_t reach = 4 * measured > LEAST_REACH ? 4 * measured : LEAST_REACH;
    size_t count = 0;
    for (uint32_t next = 1; next <= reach && next <= WSF_MAX_WORKERS; next *= factor) {
        if (count > 0 && workers[count - 1] < measured && measured < next) {
            workers[count++] = measured;
        }
        workers[count++] = next;
    }
    return count;
}

bool projection_make(const dag *graph, wsf_policy policy, uint32_t measured_workers,
                     const cache_geometry *geometry, projection *self, problem *why) {
    uint32_t workers[PROJECTION_POINTS];
    size_t count = choose_workers(graph, measured_workers, workers);
    simulation_settings settings = {
        .policy = policy, .seed = SIMULATION_DEFAULT_SEED, .steal_ns = SIMULATION_DEFAULT_STEAL_NS};
    cache_geometry paper = {.level[CACHE_PAPER] = geometry->level[CACHE_PAPER]};
    bool made = predict(graph, &settings, &paper, workers, count, self->points, why);
    self->count = made ? count : 0;
    return made;
}

const prediction *projection_at(const projection *self, uint32_t workers) {
    for (size_t i = 0; i < self->count; i++) {
        if (self->points[i].workers == workers) {
            return &self->points[i];
        }
    }
    return NULL;
}

double projection_extra_misses(const prediction *point) {
    return point->has_misses ? (double)prediction_extra_misses(point, CACHE_PAPER) : NAN;
}
