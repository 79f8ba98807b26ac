#include "instrument/analysis/schedule/blame.h"

#include "instrument/analysis/graph/edges.h"
#include "instrument/analysis/graph/tables.h"
#include "instrument/analysis/schedule/deviations.h"
#include "instrument/base/policy.h"

/* Steals are numbered from 1, so that a zeroed table charges nothing. */
enum { NO_STEAL = 0 };

typedef struct {
    uint32_t site;
    uint32_t deviations;
} steal;

/* The steals that a thread's own deviating touches are charged to. The first set it aside, which
 * let its fork's right child be popped early; the latest made it late for whoever touches it. */
typedef struct {
    uint32_t first;
    uint32_t latest;
} thread_charges;

typedef struct {
    const dag *graph;
    const schedule *plan;
    const blame_evidence *evidence;
    uint32_t *charged_to; /* by strand */
    thread_charges *threads;
    thread_id *last_to_end; /* by run */
    steal *steals;
    uint32_t steal_count;
} ledger;

/* A waiter is pushed when its value is made, so its steal goes to the fork of the maker. */
static uint32_t site_of_steal(const ledger *self, strand_id stolen) {
    const dag *graph = self->graph;
    strand_id call = strand_parent(graph, stolen);
    if (strand_is_touch(graph, stolen)) {
        strand_id source = touch_source(graph, stolen);
        strand_id fork = thread_fork(graph, graph->thread[source]);
        call = fork == DAG_NONE ? source : fork;
    }
    uint32_t site = call == DAG_NONE ? 0 : graph->site[call];
    return self->evidence->names ? self->evidence->names->sites[site].same_as : site;
}

static void number_steals(ledger *self) {
    for (strand_id strand = 0; strand < self->graph->strand_count; strand++) {
        if (schedule_victim(self->plan, strand) >= 0) {
            self->charged_to[strand] = ++self->steal_count;
            self->steals[self->steal_count].site = site_of_steal(self, strand);
        }
    }
}

/* The super final node of a nested run touches whichever thread the caller had to wait for. */
static void find_last_threads(ledger *self) {
    const dag *graph = self->graph;
    bool nested = false;
    for (uint32_t run = 0; run < graph->run_count; run++) {
        self->last_to_end[run] = graph->runs[run].root;
        nested |= graph->threads[graph->runs[run].root].parent != DAG_NONE;
    }
    for (uint32_t i = 1; nested && i < graph->strand_count; i++) {
        strand_id strand = self->plan->order[i];
        strand_id before = self->plan->order[i - 1];
        if (strand_begun_by(graph, strand) == WSF_EVENT_RUN &&
            strand_run(graph, before) == strand_run(graph, graph->target[strand - 1])) {
            self->last_to_end[strand_run(graph, before)] = graph->thread[before];
        }
    }
}

static uint32_t charge_for_touch_of(const ledger *self, thread_id future) {
    const dag *graph = self->graph;
    strand_id fork = thread_fork(graph, future);
    if (fork != DAG_NONE) {
        bool pushes_future = policy_pushes_future(strand_policy(graph, self->plan, fork));
        strand_id pushed = pushes_future ? graph->target[fork] : fork + 1;
        if (schedule_victim(self->plan, pushed) >= 0) {
            return self->charged_to[pushed];
        }
    }
    return self->threads[future].latest;
}

static uint32_t charge_for(const ledger *self, strand_id strand) {
    const dag *graph = self->graph;
    switch (strand_begun_by(graph, strand)) {
    case WSF_EVENT_TOUCH:
    case WSF_EVENT_GET:
        return charge_for_touch_of(self, graph->thread[touch_source(graph, strand)]);
    case WSF_EVENT_RUN:
        return charge_for_touch_of(self,
                                   self->last_to_end[strand_run(graph, graph->target[strand - 1])]);
    case WSF_EVENT_FORK:
        return self->threads[graph->thread[graph->target[strand - 1]]].first;
    default:
        return NO_STEAL;
    }
}

static void pass_on(thread_charges *own, thread_charges more) {
    if (more.first != NO_STEAL) {
        own->first = own->first == NO_STEAL ? more.first : own->first;
        own->latest = more.latest;
    }
}

/* In the sequential order a thread's touches come before all that they can be blamed for. */
static void follow_chains(ledger *self) {
    const dag *graph = self->graph;
    for (uint32_t i = 0; i < graph->strand_count; i++) {
        strand_id strand = self->evidence->sequential[i];
        thread_charges *own = &self->threads[graph->thread[strand]];
        bool returns = strand_begun_by(graph, strand) == WSF_EVENT_RUN;
        if (returns) {
            /* A nested root that waits holds up its caller, so its touches are the caller's. */
            pass_on(own, self->threads[graph->thread[graph->target[strand - 1]]]);
        }
        if (self->evidence->marks[strand] == DEVIATION_NONE) {
            continue;
        }
        if (self->charged_to[strand] == NO_STEAL) {
            self->charged_to[strand] = charge_for(self, strand);
        }
        /* The paper proves chains for future-first alone. */
        if ((returns || strand_is_touch(graph, strand)) &&
            strand_policy(graph, self->plan, strand) == WSF_FUTURE_FIRST) {
            pass_on(own, (thread_charges){self->charged_to[strand], self->charged_to[strand]});
        }
    }
}

/* Until the ranking, result->sites is indexed by site. */
static void add_up_worker(ledger *self, uint32_t worker, blame *result) {
    const blame_evidence *evidence = self->evidence;
    site_cost *account = &result->unattributed;
    for (uint32_t i = self->plan->first[worker]; i < self->plan->first[worker + 1]; i++) {
        strand_id strand = self->plan->order[i];
        if (evidence->marks[strand] != DEVIATION_NONE) {
            uint32_t charge = self->charged_to[strand];
            account = charge == NO_STEAL ? &result->unattributed
                                         : &result->sites[self->steals[charge].site];
            account->deviations++;
            self->steals[charge].deviations++;
        } else if (strand_is_root(self->graph, strand)) {
            account = &result->unattributed;
        }
        if (evidence->misses) {
            account->extra_misses += evidence->misses[strand];
        }
        if (evidence->sequential_misses) {
            account->extra_misses -= evidence->sequential_misses[strand];
        }
    }
}

static int costliest_first(const void *first, const void *second) {
    const site_cost *one = first;
    const site_cost *other = second;
    if (one->extra_misses != other->extra_misses) {
        return one->extra_misses > other->extra_misses ? -1 : 1;
    }
    if (one->deviations != other->deviations) {
        return one->deviations > other->deviations ? -1 : 1;
    }
    if (one->steals != other->steals) {
        return one->steals > other->steals ? -1 : 1;
    }
    return one->site < other->site ? -1 : 1;
}

static void rank_sites(const ledger *self, blame *result) {
    for (uint32_t number = 1; number <= self->steal_count; number++) {
        const steal *stolen = &self->steals[number];
        site_cost *cost = &result->sites[stolen->site];
        cost->site = stolen->site;
        cost->steals++;
        if (stolen->deviations > cost->longest_chain) {
            cost->longest_chain = stolen->deviations;
        }
    }
    for (uint32_t site = 0; site < self->graph->site_count; site++) {
        if (result->sites[site].steals > 0) {
            result->sites[result->site_count++] = result->sites[site];
        }
    }
    qsort(result->sites, result->site_count, sizeof *result->sites, costliest_first);
}

bool blame_assign(const dag *graph, const schedule *plan, const blame_evidence *evidence,
                  blame *result, problem *why) {
    ledger self = {
        .graph = graph,
        .plan = plan,
        .evidence = evidence,
        .charged_to = table_new_sparse(graph->strand_count, sizeof(uint32_t)),
        .threads = table_new_sparse(graph->thread_count, sizeof(thread_charges)),
        .last_to_end = table_new_sparse(graph->run_count, sizeof(thread_id)),
        .steals = table_new_sparse(graph->strand_count, sizeof(steal)),
    };
    *result = (blame){.sites = table_new_sparse(graph->site_count, sizeof(site_cost))};
    bool room = self.charged_to && self.threads && self.last_to_end && self.steals && result->sites;
    if (room) {
        number_steals(&self);
        find_last_threads(&self);
        follow_chains(&self);
        for (uint32_t worker = 0; worker < plan->workers; worker++) {
            add_up_worker(&self, worker, result);
        }
        rank_sites(&self, result);
    } else {
        blame_free(result);
    }
    free(self.charged_to);
    free(self.threads);
    free(self.last_to_end);
    free(self.steals);
    return room || table_no_memory(graph, why);
}

void blame_free(blame *result) {
    free(result->sites);
    *result = (blame){0};
}
