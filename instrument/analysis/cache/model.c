#include "instrument/analysis/cache/model.h"

#include "instrument/analysis/cache/associative.h"
#include "instrument/analysis/cache/repeats.h"
#include "instrument/analysis/cache/sets.h"
#include "instrument/trace/dag/accesses.h"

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

static void access_paper(hierarchy *caches, const uint64_t *lines, size_t count) {
    if (caches->paper.nodes) {
        caches->misses.level[CACHE_PAPER] += associative_access(&caches->paper, lines, count);
    }
}

static void access_sets(hierarchy *caches, uint64_t *lines, size_t count) {
    for (int level = CACHE_L1; level < CACHE_LEVELS; level++) {
        if (caches->sets[level].tags) {
            count = set_cache_access(&caches->sets[level], lines, count, lines);
            caches->misses.level[level] += count;
        }
    }
}

/* The lines of the accesses whose kind has none of these bits, less the rounds that repeat. */
static size_t lines_without(const hierarchy *caches, unsigned bits, const memory_access *accesses,
                            size_t count, uint64_t *kept) {
    uint64_t lines[ACCESS_BATCH];
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        lines[chosen] = accesses[i].address >> ACCESS_LINE_SHIFT;
        chosen += !(accesses[i].shape & bits);
    }
    return chosen ? drop_repeats(lines, chosen, caches->least_ways, kept) : 0;
}

/* Lines go through one level at a time, in batches that stay in the real L1. */
static void access_batch(void *context, const memory_access *accesses, size_t count) {
    hierarchy *caches = context;
    uint64_t lines[ACCESS_BATCH];
    uint32_t kinds = 0;
    for (size_t i = 0; i < count; i++) {
        kinds |= accesses[i].shape;
    }
    size_t kept = lines_without(caches, ACCESS_ALLOCATE | ACCESS_ON_STACK, accesses, count, lines);
    access_paper(caches, lines, kept);
    if (kinds & ACCESS_ON_STACK) {
        kept = lines_without(caches, ACCESS_ALLOCATE, accesses, count, lines);
    }
    access_sets(caches, lines, kept);
}

static bool run_worker(hierarchy *caches, access_store *store, const strand_id *order,
                       uint32_t count, uint32_t *by_strand, problem *why) {
    for (uint32_t i = 0; i < count; i++) {
        uint64_t before = caches->misses.level[CACHE_PAPER];
        if (!accesses_visit(store, order[i], access_batch, caches, why)) {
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
