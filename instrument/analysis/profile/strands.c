#include "instrument/analysis/profile/strands.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/span.h"
#include "instrument/analysis/graph/tables.h"

#include <math.h>

#define NANOSECOND 1e-9

/* Any more than this for a strand is noise in the long ones, and no cost of recording. */
#define MOST_OVERHEAD_NS 200.0

/* A smaller future is lost in that cost, and the mean work for each fork is the better guess. */
#define RESOLUTION 20e-9

/* A span with no more samples than this cannot be divided among the lines. */
enum { FEW_SAMPLES = 3 };

/* Sizes are counted in buckets, eight to each power of two. */
enum { BUCKET_BITS = 3, BUCKETS = 64 << BUCKET_BITS };

typedef struct {
    uint64_t forks;
    double work;
    double span;
    thread_id covered; /* the futures before this one lie under a future that is counted */
    uint64_t counts[BUCKETS];
    double sums[BUCKETS];
} site_tally;

typedef struct {
    float size; /* with all the futures under it */
    thread_id under;
} subtree;

typedef struct {
    const dag *graph;
    span_paths paths;
    double overhead; /* in nanoseconds, like the sizes */
} joining;

static double true_duration(const joining *self, strand_id strand) {
    return (double)dag_duration(self->graph, strand) - self->overhead;
}

static bool share_span(explanation *self, const joining *join, const joined_run *run) {
    uint8_t *on_span = table_new_sparse(join->graph->strand_count, sizeof *on_span);
    double *weights = table_new(run->line_count + 1, sizeof *weights);
    bool room = on_span && weights;
    double span = 0;
    for (strand_id strand = join->paths.last; room && strand != DAG_NONE;
         strand = span_paths_before(&join->paths, join->graph, strand)) {
        on_span[strand] = 1;
        span += fmax(true_duration(join, strand), 0);
    }
    double total = 0;
    double seen = 0;
    double longest = 0;
    for (size_t i = 0; room && i < run->samples->count; i++) {
        const sample_point *point = &run->samples->points[i];
        longest = fmax(longest, (double)point->weight);
        if (point->strand != DAG_NONE && on_span[point->strand] && !point->owner.in_wsf) {
            weights[point->owner.line == NO_LINE ? run->line_count : point->owner.line] +=
                (double)point->weight;
            total += (double)point->weight;
            seen++;
        }
    }
    /* A strand lasts longer for having lost its CPU, but its samples weigh no more. */
    span = longest > 0 ? fmin(span, total + FEW_SAMPLES * longest) : span;
    if (room && seen > FEW_SAMPLES && total > 0) {
        for (size_t i = 0; i < self->line_count; i++) {
            self->lines[i].span_share = 0;
        }
        for (size_t i = 0; i < run->line_count; i++) {
            const line_time *line = weights[i] > 0 ? explanation_line(self, &run->lines[i]) : NULL;
            if (line) {
                self->lines[line - self->lines].span_share += weights[i] / total;
            }
        }
        self->unplaced.span_share = weights[run->line_count] / total;
    }
    self->span = room ? fmin(span * NANOSECOND, self->work) : NAN;
    free(on_span);
    free(weights);
    return room;
}

/* Threads lie in preorder, so in reverse each comes before its parent. */
static subtree *measure_subtrees(const joining *join) {
    const dag *graph = join->graph;
    subtree *trees = table_new(graph->thread_count, sizeof *trees);
    for (thread_id thread = graph->thread_count; trees && thread-- > 0;) {
        double size = 0;
        for (strand_id strand = dag_first_strand(graph, thread);
             strand <= dag_last_strand(graph, thread); strand++) {
            size += true_duration(join, strand);
            if (dag_event_spawns(graph->event[strand])) {
                const subtree *child = &trees[graph->thread[graph->target[strand]]];
                size += child->size;
                trees[thread].under += child->under + 1;
            }
        }
        trees[thread].size = (float)size;
    }
    return trees;
}

static size_t bucket_of(double size) {
    uint64_t whole = (uint64_t)size << BUCKET_BITS;
    int power = 63 - __builtin_clzll(whole);
    return (size_t)(power - BUCKET_BITS) * (1U << BUCKET_BITS) +
           (size_t)(whole >> (power - BUCKET_BITS)) % (1U << BUCKET_BITS);
}

static void count_future(const joining *join, site_tally *tally, thread_id thread, subtree tree) {
    double size = fmax(tree.size, 1);
    size_t bucket = bucket_of(size);
    tally->forks++;
    tally->counts[bucket]++;
    tally->sums[bucket] += size;
    if (thread >= tally->covered) {
        const uint64_t *weight = join->paths.weight;
        uint64_t path =
            weight[dag_last_strand(join->graph, thread)] - weight[thread_fork(join->graph, thread)];
        tally->covered = thread + 1 + tree.under;
        tally->work += size;
        tally->span = fmax(tally->span, fmin((double)path, size));
    }
}

static fork_site_time summarize(const explanation *self, const site_tally *tally) {
    size_t bucket = 0;
    for (uint64_t below = tally->counts[0]; 2 * below < tally->forks;) {
        below += tally->counts[++bucket];
    }
    double median = tally->sums[bucket] / (double)tally->counts[bucket] * NANOSECOND;
    median = fmax(median, fmin(self->work / self->forks, RESOLUTION));
    return (fork_site_time){.forks = tally->forks,
                            .work = tally->work * NANOSECOND,
                            .span = tally->span * NANOSECOND,
                            .median_size = median,
                            .cutoff = median < self->cutoff ? self->cutoff : NAN};
}

static int most_forks_first(const void *left, const void *right) {
    uint64_t one = ((const fork_site_time *)left)->forks;
    uint64_t other = ((const fork_site_time *)right)->forks;
    return (one < other) - (one > other);
}

static bool measure_fork_sites(explanation *self, const joining *join, const site_names *names) {
    const dag *graph = join->graph;
    subtree *trees = measure_subtrees(join);
    site_tally *tallies = table_new_sparse(names->count, sizeof *tallies);
    self->fork_sites = table_new(names->count, sizeof *self->fork_sites);
    self->fork_site_count = 0;
    bool room = trees && tallies && self->fork_sites;
    for (thread_id thread = 0; room && thread < graph->thread_count; thread++) {
        strand_id fork = thread_fork(graph, thread);
        if (fork != DAG_NONE) {
            count_future(join, &tallies[names->sites[graph->site[fork]].same_as], thread,
                         trees[thread]);
        }
    }
    for (uint32_t site = 0; room && site < names->count; site++) {
        if (tallies[site].forks > 0) {
            fork_site_time *added = &self->fork_sites[self->fork_site_count];
            *added = summarize(self, &tallies[site]);
            added->site = site_name_copy(&names->sites[site]);
            room = added->site != NULL;
            self->fork_site_count += room;
        }
    }
    while (!room && self->fork_site_count > 0) {
        free(self->fork_sites[--self->fork_site_count].site);
    }
    if (room) {
        qsort(self->fork_sites, self->fork_site_count, sizeof *self->fork_sites, most_forks_first);
    }
    free(trees);
    free(tallies);
    return room;
}

bool explanation_join(explanation *self, const joined_run *run, problem *why) {
    joining join = {.graph = &run->recorded->graph};
    if (!span_paths_find(join.graph, run->recorded->plan.order, WEIGH_NANOSECONDS, &join.paths,
                         why)) {
        return false;
    }
    double extra = (double)join.paths.work - self->work / NANOSECOND;
    join.overhead = fmin(fmax(extra / join.graph->strand_count, 0), MOST_OVERHEAD_NS);
    bool room = share_span(self, &join, run) && measure_fork_sites(self, &join, run->names);
    span_paths_free(&join.paths);
    return room || table_no_memory(join.graph, why);
}
