#include "runtime/worker/victims.h"

#include "runtime/worker/wake.h"

#include <stdlib.h>

enum { SAME_CACHE, SAME_NODE, ANYWHERE };

static int by_location(const void *left, const void *right, void *workers) {
    const wsf_worker *a = ((wsf_worker **)workers)[*(const int *)left];
    const wsf_worker *b = ((wsf_worker **)workers)[*(const int *)right];
    int node = a->location.node - b->location.node;
    int cache = a->location.cache - b->location.cache;
    return node ? node : cache ? cache : a->id - b->id;
}

static bool are_near(const wsf_runtime *runtime, int one, int other, int distance) {
    const wsf_location *a = &runtime->workers[runtime->by_location[one]]->location;
    const wsf_location *b = &runtime->workers[runtime->by_location[other]]->location;
    return (distance >= ANYWHERE || a->node == b->node) &&
           (distance >= SAME_NODE || a->cache == b->cache);
}

/* A worker that has no neighbour at one distance takes those at the next. */
static wsf_neighbours find_neighbours(const wsf_runtime *runtime, int own, int distance) {
    int first = own;
    int end = own + 1;
    for (; end - first == 1 && distance <= ANYWHERE; distance++) {
        while (first > 0 && are_near(runtime, first - 1, own, distance)) {
            first--;
        }
        while (end < runtime->settings.config.workers && are_near(runtime, end, own, distance)) {
            end++;
        }
    }
    return (wsf_neighbours){runtime->by_location + first, (unsigned)(end - first - 1),
                            (unsigned)(own - first)};
}

bool wsf_victims_arrange(wsf_runtime *runtime) {
    int count = runtime->settings.config.workers;
    bool near = runtime->settings.near_victims;
    int *ids = runtime->by_location = malloc((size_t)count * sizeof *ids);
    if (!ids) {
        return false;
    }
    for (int id = 0; id < count; id++) {
        ids[id] = id;
    }
    if (near) {
        qsort_r(ids, (size_t)count, sizeof *ids, by_location, runtime->workers);
    }
    for (int own = 0; own < count; own++) {
        for (int distance = SAME_CACHE; distance <= ANYWHERE; distance++) {
            runtime->workers[ids[own]]->victims[distance] =
                near ? find_neighbours(runtime, own, distance)
                     : (wsf_neighbours){ids, (unsigned)count - 1, (unsigned)own};
        }
    }
    return true;
}

/* SplitMix64 (Steele, Lea and Flood). */
static uint64_t next_random(wsf_worker *worker) {
    uint64_t bits = worker->random += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    return (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
}

static int draw(wsf_worker *thief) {
    static const int distances[] = {SAME_CACHE, SAME_CACHE, SAME_NODE, ANYWHERE};
    uint64_t bits = next_random(thief);
    const wsf_neighbours *group = &thief->victims[distances[bits >> 30 & 3]];
    uint64_t index = (bits >> 32) * group->others >> 32;
    return group->ids[index + (index >= group->own)];
}

int wsf_victim_choose(wsf_worker *thief) {
    int victim = draw(thief);
    for (unsigned draws = thief->victims[ANYWHERE].others;
         draws > 1 && wsf_is_sleeper(thief->runtime, victim); draws--) {
        victim = draw(thief);
    }
    return victim;
}
