#include "tests/support/dags/plain_coherence.h"

#include "tests/support/basics/allocate.h"

#include <string.h>

enum { TURN = 16, WINDOW = 1024, L1 = 0, L2 = 1 };

/* One worker's view of one line. Times count that worker's accesses, and 0 is never. */
typedef struct {
    uint64_t accessed;
    uint64_t cached[2]; /* when each level last saw it; 0 if it is not there */
    bool lost;
    uint64_t lost_at;
    bool written[64];
    bool used[64];
    miss_counts *fetched_by;
} copy;

typedef struct {
    copy lines[PLAIN_LINES];
    uint64_t now;
    uint64_t strand_began;
    uint32_t place; /* in its order */
    uint64_t done;  /* of its strand's accesses */
} core;

typedef struct {
    const dag *graph;
    const schedule *plan;
    cache_shape shapes[2];
    core *cores;
    bool *ended;
    uint32_t allocated_by[PLAIN_BYTES];
    plain_counts counts;
} world;

/* Returns whether it missed. */
static bool use_level(const world *self, core *own, int level, uint64_t line) {
    cache_shape shape = self->shapes[level];
    if (!shape.ways) {
        return true;
    }
    bool missed = !own->lines[line].cached[level];
    own->lines[line].cached[level] = own->now;
    uint32_t held = 0;
    copy *oldest = &own->lines[line];
    for (uint64_t other = line % shape.sets; other < PLAIN_LINES; other += shape.sets) {
        copy *each = &own->lines[other];
        held += each->cached[level] != 0;
        oldest = each->cached[level] && each->cached[level] < oldest->cached[level] ? each : oldest;
    }
    if (held > shape.ways) {
        oldest->cached[level] = 0;
    }
    return missed;
}

static miss_kind sort_miss(const world *self, const core *own, const copy *line, size_t offset,
                           size_t bytes) {
    if (!line->accessed) {
        return MISS_COLD;
    }
    if (line->lost) {
        return memchr(line->written + offset, true, bytes) ? MISS_TRUE_SHARING : MISS_FALSE_SHARING;
    }
    uint64_t since = 0;
    for (size_t other = 0; other < PLAIN_LINES; other++) {
        since += own->lines[other].accessed > line->accessed;
    }
    return since < cache_shape_lines(self->shapes[L1]) ? MISS_CONFLICT : MISS_CAPACITY;
}

static void tell_others(const world *self, const core *writer, uint64_t address, size_t bytes) {
    for (core *other = self->cores; other < self->cores + self->plan->workers; other++) {
        copy *line = &other->lines[address / 64];
        if (other == writer) {
            continue;
        }
        if (line->cached[L1] || line->cached[L2]) {
            *line = (copy){.accessed = line->accessed, .lost = true, .lost_at = other->now};
        }
        memset(line->written + address % 64, true, bytes);
    }
}

static void perform(world *self, core *own, memory_access access) {
    size_t bytes = access_bytes(access.shape);
    if (access_kind(access.shape) == ACCESS_ALLOCATE) {
        for (size_t i = 0; i < bytes; i++) {
            self->allocated_by[access.address + i] = access.site;
        }
        return;
    }
    size_t offset = access.address % 64;
    copy *line = &own->lines[access.address / 64];
    own->now++;
    if (use_level(self, own, L1, access.address / 64)) {
        miss_counts *counts = &self->counts.misses[access.site][self->allocated_by[access.address]];
        miss_kind kind = sort_miss(self, own, line, offset, bytes);
        counts->all++;
        counts->kind[kind]++;
        counts->contended[kind] +=
            line->lost && (line->lost_at > own->strand_began || own->now - line->lost_at <= WINDOW);
        counts->far += use_level(self, own, L2, access.address / 64);
        line->lost = false;
        line->fetched_by = counts;
        memset(line->used, false, sizeof line->used);
    }
    line->accessed = own->now;
    for (size_t i = offset; i < offset + bytes; i++) {
        line->fetched_by->used_bytes += !line->used[i];
        line->used[i] = true;
    }
    if (access.shape & ACCESS_WRITE) {
        tell_others(self, own, access.address, bytes);
    }
}

static bool all_ended(const world *self, strand_id from, strand_id to) {
    return !memchr(self->ended + from, false, to - from);
}

static bool is_ready(const world *self, strand_id strand) {
    const dag *graph = self->graph;
    const dag_thread *thread = &graph->threads[graph->thread[strand]];
    if (strand == thread->first) {
        return thread->parent == DAG_NONE ? all_ended(self, 0, strand)
                                          : self->ended[thread->parent];
    }
    strand_id target = graph->target[strand - 1];
    if (graph->event[strand - 1] == WSF_EVENT_RUN) {
        thread_id end = graph->runs[strand_run(graph, target)].end;
        return all_ended(self, target, graph->threads[end].first);
    }
    return self->ended[strand - 1] &&
           (!dag_event_waits(graph->event[strand - 1]) || self->ended[target]);
}

static void take_turn(world *self, uint32_t worker) {
    access_store *store = self->graph->accesses;
    core *own = &self->cores[worker];
    const uint32_t *first = self->plan->first;
    for (int left = TURN; first[worker] + own->place < first[worker + 1];) {
        strand_id strand = self->plan->order[first[worker] + own->place];
        if (!is_ready(self, strand)) {
            return;
        }
        if (own->done == store->count(store, strand)) {
            self->ended[strand] = true;
            own->place++;
            own->done = 0;
            own->strand_began = own->now;
        } else if (left-- > 0) {
            memory_access access;
            store->read(store, strand, own->done++, 1, &access, &(problem){""});
            perform(self, own, access);
        } else {
            return;
        }
    }
}

plain_counts plain_model(const dag *graph, const schedule *plan, cache_shape l1, cache_shape l2) {
    static world self;
    self = (world){.graph = graph,
                   .plan = plan,
                   .shapes = {l1, l2},
                   .cores = allocate_zeroed(plan->workers, sizeof(core)),
                   .ended = allocate_zeroed(graph->strand_count, sizeof(bool))};
    while (!all_ended(&self, 0, graph->strand_count)) {
        for (uint32_t worker = 0; worker < plan->workers; worker++) {
            take_turn(&self, worker);
        }
    }
    free(self.cores);
    free(self.ended);
    return self.counts;
}
