#include "instrument/analysis/coherence/sorting.h"

#include "instrument/analysis/cache/associative.h"
#include "instrument/analysis/coherence/caches.h"
#include "instrument/base/array.h"

#include <stdlib.h>

static const cache_shape default_l1 = {.sets = 64, .ways = 8};

/* A worker's place in its strand, with the next of its accesses read ahead. */
typedef struct {
    strand_id strand;
    uint32_t own_site; /* the latest in the strand that is the user's; or 0 */
    uint64_t total;
    uint64_t read;
    size_t next; /* in the batch */
    size_t count;
    memory_access batch[ACCESS_BATCH];
    /* A fully associative cache of L1's size that nothing is taken from, and for each access of
     * the batch whether it missed there. */
    associative_cache ideal;
    bool beyond_capacity[ACCESS_BATCH];
} reader;

/* The pair that a site's last miss was charged to, and the addresses for which that holds. */
typedef struct {
    object_extent extent;
    uint64_t changes;
    uint32_t pair;
} last_charge;

typedef struct {
    access_store *store;
    const sorting_options *options;
    problem *why;
    bool any_library;
    coherent_caches caches;
    object_map objects;
    reader *readers;
    uint64_t *accesses;   /* by site */
    last_charge *charges; /* by site */
    numbering pair_numbers;
    miss_list pairs;
    size_t pair_capacity;
} sorter;

static bool no_memory(problem *why) {
    return problem_set(why, "out of memory for the coherent model; use a smaller input");
}

/* From 1; 0 if memory runs out. */
static uint32_t pair_for(sorter *self, const memory_access *access) {
    last_charge *last = &self->charges[access->site];
    if (access->address - last->extent.address < last->extent.bytes &&
        last->changes == self->objects.changes) {
        return last->pair;
    }
    object_extent extent = objects_find(&self->objects, access);
    uint32_t line = self->options->names->sites[access->site].same_as;
    uint64_t key = (uint64_t)line << 32 | extent.object;
    const numbering_cell *cell = numbering_find(&self->pair_numbers, key);
    if (!cell) {
        if (!array_reserve(self->pairs.rows, self->pair_capacity, self->pairs.count + 1) ||
            !(cell = numbering_add(&self->pair_numbers, key, (uint32_t)self->pairs.count + 1))) {
            return 0;
        }
        self->pairs.rows[self->pairs.count++] = (miss_row){.site = line, .object = extent.object};
    }
    *last = (last_charge){extent, self->objects.changes, cell->number};
    return cell->number;
}

static void count_used_bytes(void *context, const cache_way *way) {
    const sorter *self = context;
    if (way->account) {
        self->pairs.rows[way->account - 1].misses.used_bytes +=
            (uint64_t)__builtin_popcountll(way->used);
    }
}

static miss_kind kind_of(absence reason, bool beyond_capacity) {
    switch (reason) {
    case ABSENT_NEW:
        return MISS_COLD;
    case ABSENT_SAME_BYTES:
        return MISS_TRUE_SHARING;
    case ABSENT_OTHER_BYTES:
        return MISS_FALSE_SHARING;
    default:
        return beyond_capacity ? MISS_CAPACITY : MISS_CONFLICT;
    }
}

static __attribute__((noinline)) cache_way *miss(sorter *self, uint32_t worker, size_t index,
                                                 uint64_t bytes) {
    const reader *from = &self->readers[worker];
    const memory_access *access = &from->batch[index];
    fetch made = coherent_fetch(&self->caches, worker, access->address >> ACCESS_LINE_SHIFT, bytes);
    made.way->account = pair_for(self, access);
    if (!made.way->account) {
        self->caches.out_of_memory = true;
        return made.way;
    }
    miss_counts *counts = &self->pairs.rows[made.way->account - 1].misses;
    miss_kind kind = kind_of(made.reason, from->beyond_capacity[index]);
    counts->all++;
    counts->kind[kind]++;
    counts->contended[kind] += made.contended;
    counts->far += made.far;
    uint32_t *moved = self->options->moved;
    if (moved && made.moved && made.far && !made.contended && moved[from->strand] < UINT32_MAX) {
        moved[from->strand]++;
    }
    return made.way;
}

static void play(sorter *self, uint32_t worker, size_t begin, size_t end) {
    private_caches *own = &self->caches.workers[worker];
    const memory_access *batch = self->readers[worker].batch;
    uint64_t *accesses = self->accesses;
    uint64_t clock = own->clock;
    for (size_t i = begin; i < end; i++) {
        memory_access access = batch[i];
        if (__builtin_expect(access.shape & ACCESS_ALLOCATE, 0)) {
            self->caches.out_of_memory |= !objects_allocate(&self->objects, &batch[i]);
            continue;
        }
        uint64_t bytes = UINT64_MAX >> (ACCESS_LINE_BYTES - access_bytes(access.shape))
                                           << access.address % ACCESS_LINE_BYTES;
        accesses[access.site]++;
        clock++;
        cache_way *way = coherent_find(&self->caches, own, access.address >> ACCESS_LINE_SHIFT);
        if (__builtin_expect(!way, 0)) {
            own->clock = clock;
            way = miss(self, worker, i, bytes);
        }
        way->last_use = clock;
        way->used |= bytes;
        /* Without a branch on the kind, which would be hard to predict. */
        if (__builtin_expect(
                (bytes & ~way->writable & -(uint64_t)(access.shape & ACCESS_WRITE)) != 0, 0)) {
            coherent_claim(&self->caches, worker, way, bytes);
        }
    }
    own->clock = clock;
}

/* A trace has no call stacks, but the user's latest access is seldom far from the call. */
static void charge_to_user(const site_names *names, reader *from) {
    for (memory_access *access = from->batch; access < from->batch + from->count; access++) {
        if (access->shape & ACCESS_ALLOCATE || !access->site) {
            continue;
        }
        if (!names->sites[access->site].in_library) {
            from->own_site = access->site;
        } else if (from->own_site) {
            access->site = from->own_site;
        }
    }
}

static bool read_ahead(sorter *self, uint32_t worker) {
    reader *from = &self->readers[worker];
    if (!from->ideal.nodes &&
        !(associative_open(&from->ideal, (uint32_t)cache_shape_lines(self->caches.l1)) &&
          coherent_open_worker(&self->caches, worker))) {
        return no_memory(self->why);
    }
    uint64_t left = from->total - from->read;
    from->next = 0;
    from->count = left < ACCESS_BATCH ? left : ACCESS_BATCH;
    if (!self->store->read(self->store, from->strand, from->read, from->count, from->batch,
                           self->why)) {
        return false;
    }
    from->read += from->count;
    if (self->any_library) {
        charge_to_user(self->options->names, from);
    }
    /* Stretch by stretch, between allocations. */
    uint64_t lines[ACCESS_BATCH];
    for (size_t begin = 0, end = 0; begin < from->count; begin = ++end) {
        for (; end < from->count && !(from->batch[end].shape & ACCESS_ALLOCATE); end++) {
            lines[end] = from->batch[end].address >> ACCESS_LINE_SHIFT;
        }
        associative_mark(&from->ideal, lines + begin, end - begin, from->beyond_capacity + begin);
    }
    return true;
}

static turn_outcome take_turn(void *context, uint32_t worker, strand_id strand, uint32_t *budget) {
    sorter *self = context;
    reader *from = &self->readers[worker];
    if (from->strand != strand) {
        from->strand = strand;
        from->total = self->store->count(self->store, strand);
        from->read = 0;
        from->own_site = 0;
        self->caches.workers[worker].strand_began = self->caches.workers[worker].clock;
    }
    while (from->next < from->count || from->read < from->total) {
        if (!*budget) {
            return TURN_OVER;
        }
        if (from->next == from->count && !read_ahead(self, worker)) {
            return TURN_FAILED;
        }
        size_t part = from->count - from->next < *budget ? from->count - from->next : *budget;
        play(self, worker, from->next, from->next + part);
        from->next += part;
        *budget -= (uint32_t)part;
        if (self->caches.out_of_memory) {
            no_memory(self->why);
            return TURN_FAILED;
        }
    }
    return TURN_STRAND_ENDED;
}

bool misses_sort(const dag *graph, const schedule *plan, const sorting_options *options,
                 sorted_misses *result, problem *why) {
    const cache_shape *levels = options->geometry->level;
    *result = (sorted_misses){.l1 = levels[CACHE_L1].ways ? levels[CACHE_L1] : default_l1,
                              .l2 = levels[CACHE_L2]};
    sorter self = {
        .store = graph->accesses,
        .options = options,
        .why = why,
        .caches = {.l1 = result->l1,
                   .l2 = result->l2,
                   .worker_count = plan->workers,
                   .on_leave = count_used_bytes,
                   .context = &self},
        .objects = {.names = options->names, .variables = options->variables},
        .readers = calloc(plan->workers, sizeof(reader)),
        .accesses = calloc(graph->site_count, sizeof(uint64_t)),
        .charges = calloc(graph->site_count, sizeof(last_charge)),
    };
    bool done = (self.readers && self.accesses && self.charges && coherent_open(&self.caches)) ||
                no_memory(why);
    for (uint32_t w = 0; done && w < plan->workers; w++) {
        self.readers[w].strand = DAG_NONE;
    }
    for (uint32_t site = 0; site < graph->site_count; site++) {
        self.any_library |= options->names->sites[site].in_library;
    }
    /* A lone worker's turns need not end. */
    uint32_t turn = plan->workers > 1 ? TURN_ACCESSES : UINT32_MAX;
    done = done && schedule_take_turns(graph, plan, turn, take_turn, &self, why);
    coherent_close(&self.caches);
    result->pairs = self.pairs;
    done = done && (sorted_misses_finish(result, &self.objects, self.accesses) || no_memory(why));

    for (uint32_t w = 0; self.readers && w < plan->workers; w++) {
        associative_close(&self.readers[w].ideal);
    }
    objects_free(&self.objects);
    numbering_free(&self.pair_numbers);
    free(self.readers);
    free(self.accesses);
    free(self.charges);
    if (!done) {
        sorted_misses_free(result);
    }
    return done;
}
