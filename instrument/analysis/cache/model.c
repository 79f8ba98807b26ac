#include "instrument/analysis/cache/model.h"

#include "instrument/analysis/cache/associative.h"
#include "instrument/analysis/cache/repeats.h"
#include "instrument/analysis/cache/sets.h"
#include "instrument/trace/dag/accesses.h"

/* Lines go through one level at a time, in batches that stay in the real L1. */
#define BATCH 512

/* One worker's caches. A level that is not modelled has no memory. */
typedef struct {
    associative_cache paper;
    set_cache sets[CACHE_LEVELS]; /* from CACHE_L1 */
    uint32_t least_ways;          /* of any level */
    cache_misses misses;
} hierarchy;

static bool hierarchy_open(hierarchy *caches, const cache_geometry *geometry) {
    *caches = (hierarchy){.least_ways = UINT32_MAX};
    for (int level = 0; level < CACHE_LEVELS; level++) {
        uint32_t ways = geometry->level[level].ways;
        caches->least_ways = ways && ways < caches->least_ways ? ways : caches->least_ways;
    }
    uint32_t lines = geometry->level[CACHE_PAPER].ways;
    bool opened = !lines || associative_open(&caches->paper, lines);
    for (int level = CACHE_L1; opened && level < CACHE_LEVELS; level++) {
        cache_shape shape = geometry->level[level];
        opened = !shape.ways || set_cache_open(&caches->sets[level], shape);
    }
    return opened;
}

static void hierarchy_clear(hierarchy *caches) {
    if (caches->paper.nodes) {
        associative_clear(&caches->paper);
    }
    for (int level = CACHE_L1; level < CACHE_LEVELS; level++) {
        if (caches->sets[level].tags) {
            set_cache_clear(&caches->sets[level]);
        }
    }
}

static void hierarchy_close(hierarchy *caches) {
    associative_close(&caches->paper);
    for (int level = CACHE_L1; level < CACHE_LEVELS; level++) {
        set_cache_close(&caches->sets[level]);
    }
}

static void access_batch(hierarchy *caches, const uint64_t *lines, size_t count) {
    uint64_t missed[BATCH];
    if (caches->paper.nodes) {
        caches->misses.level[CACHE_PAPER] += associative_access(&caches->paper, lines, count);
    }
    for (int level = CACHE_L1; level < CACHE_LEVELS; level++) {
        if (caches->sets[level].tags) {
            count = set_cache_access(&caches->sets[level], lines, count, missed);
            caches->misses.level[level] += count;
            lines = missed;
        }
    }
}

static void access_lines(void *context, const uint64_t *lines, size_t count) {
    hierarchy *caches = context;
    uint64_t kept[BATCH];
    for (size_t done = 0; done < count; done += BATCH) {
        size_t part = count - done < BATCH ? count - done : BATCH;
        access_batch(caches, kept, drop_repeats(lines + done, part, caches->least_ways, kept));
    }
}

static bool run_worker(hierarchy *caches, access_store *store, const strand_id *order,
                       uint32_t count, uint32_t *by_strand, problem *why) {
    for (uint32_t i = 0; i < count; i++) {
        uint64_t before = caches->misses.level[CACHE_PAPER];
        if (store && !store->read(store, order[i], access_lines, caches, why)) {
            return false;
        }
        uint64_t misses = caches->misses.level[CACHE_PAPER] - before;
        if (by_strand) {
            by_strand[order[i]] = misses < UINT32_MAX ? (uint32_t)misses : UINT32_MAX;
        }
    }
    return true;
}

static bool run_workers(const dag *graph, const strand_id *order, const uint32_t *first,
                        uint32_t workers, const cache_geometry *geometry, cache_misses *total,
                        uint32_t *by_strand, problem *why) {
    hierarchy caches;
    bool counted = hierarchy_open(&caches, geometry) ||
                   problem_set(why, "out of memory for the model's caches; make them smaller");
    for (uint32_t w = 0; counted && w < workers; w++) {
        if (first[w] > first[0] && first[w + 1] > first[w]) {
            hierarchy_clear(&caches);
        }
        counted = run_worker(&caches, graph->accesses, order + first[w], first[w + 1] - first[w],
                             by_strand, why);
    }
    *total = caches.misses;
    hierarchy_close(&caches);
    return counted;
}

bool cache_model_order(const dag *graph, const strand_id *order, uint32_t count,
                       const cache_geometry *geometry, cache_misses *total, uint32_t *by_strand,
                       problem *why) {
    const uint32_t first[] = {0, count};
    return run_workers(graph, order, first, 1, geometry, total, by_strand, why);
}

bool cache_model_schedule(const dag *graph, const schedule *plan, const cache_geometry *geometry,
                          cache_misses *total, uint32_t *by_strand, problem *why) {
    return run_workers(graph, plan->order, plan->first, plan->workers, geometry, total, by_strand,
                       why);
}
