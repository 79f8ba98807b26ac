#include "tests/support/dags/builder.h"

#include "instrument/base/array.h"
#include "instrument/base/numbering.h"
#include "instrument/trace/dag/accesses.h"
#include "instrument/trace/dag/outline.h"

#include <stdlib.h>
#include <string.h>

typedef enum { FACT_EVENT, FACT_ACCESS, FACT_TIME, FACT_SITE } fact_kind;

/* Something said of a strand, kept until strands have their numbers. */
typedef struct {
    dag_handle thread;
    uint32_t position;
    uint64_t value; /* the future, an address, nanoseconds or a site's number */
    uint32_t site;  /* of an access, as is the shape */
    uint32_t shape;
    uint8_t kind;
    uint8_t event;
} fact;

struct dag_builder {
    outline sketch;
    outline_root *roots;
    size_t root_count, root_capacity;
    fact *facts;
    size_t fact_count, fact_capacity;
    numbering sites;
    size_t access_count;
    bool timed;
    const char *fault;
};

typedef struct {
    access_store store;
    size_t *first; /* strand s has list[first[s]] .. list[first[s + 1] - 1] */
    memory_access *list;
} listed_accesses;

static const char no_memory[] = "out of memory";

static bool usable(const dag_builder *builder) {
    return builder && !builder->fault;
}

static dag_handle add_entry(dag_builder *builder, outline_kind kind) {
    dag_handle handle = usable(builder) ? outline_add(&builder->sketch) : DAG_NONE;
    if (handle != DAG_NONE) {
        builder->sketch.entries[handle].kind = (uint8_t)kind;
        builder->sketch.entries[handle].strands = kind != OUTLINE_UNKNOWN;
    } else if (usable(builder)) {
        builder->fault = no_memory;
    }
    return handle;
}

static bool add_fact(dag_builder *builder, dag_handle thread, fact said) {
    if (!usable(builder)) {
        return false;
    }
    if (thread >= builder->sketch.count || !builder->sketch.entries[thread].strands) {
        builder->fault = "a handle that is no thread was used as one";
        return false;
    }
    if (!array_reserve(builder->facts, builder->fact_capacity, builder->fact_count + 1)) {
        builder->fault = no_memory;
        return false;
    }
    said.thread = thread;
    said.position = builder->sketch.entries[thread].strands - 1;
    builder->facts[builder->fact_count++] = said;
    return true;
}

static void end_strand(dag_builder *builder, dag_handle thread, wsf_event event,
                       dag_handle future) {
    if (usable(builder) && future >= builder->sketch.count) {
        builder->fault = "a handle is unknown";
    }
    if (!add_fact(builder, thread,
                  (fact){.kind = FACT_EVENT, .event = (uint8_t)event, .value = future})) {
        return;
    }
    outline_entry *entries = builder->sketch.entries;
    uint32_t position = entries[thread].strands++ - 1;
    if (event == WSF_EVENT_FULFILL) {
        if (entries[future].kind != OUTLINE_UNKNOWN) {
            builder->fault = "a promise is fulfilled twice, or is no promise";
        }
        entries[future].kind = OUTLINE_PROMISE;
    }
    if (!dag_event_waits(event)) {
        entries[future].parent = thread;
        entries[future].position = position;
    }
}

dag_builder *dag_build_begin(void) {
    return calloc(1, sizeof(dag_builder));
}

dag_handle dag_build_root(dag_builder *builder) {
    dag_handle root = add_entry(builder, OUTLINE_ROOT);
    if (!usable(builder)) {
        return root;
    }
    if (array_reserve(builder->roots, builder->root_capacity, builder->root_count + 1)) {
        builder->roots[builder->root_count++] = (outline_root){.entry = root};
    } else {
        builder->fault = no_memory;
    }
    return root;
}

dag_handle dag_build_promise(dag_builder *builder) {
    return add_entry(builder, OUTLINE_UNKNOWN);
}

dag_handle dag_build_fork(dag_builder *builder, dag_handle thread) {
    dag_handle future = add_entry(builder, OUTLINE_FORKED);
    end_strand(builder, thread, WSF_EVENT_FORK, future);
    return future;
}

dag_handle dag_build_run(dag_builder *builder, dag_handle thread) {
    dag_handle root = add_entry(builder, OUTLINE_NESTED);
    end_strand(builder, thread, WSF_EVENT_RUN, root);
    return root;
}

void dag_build_touch(dag_builder *builder, dag_handle thread, dag_handle future) {
    end_strand(builder, thread, WSF_EVENT_TOUCH, future);
}

void dag_build_get(dag_builder *builder, dag_handle thread, dag_handle future) {
    end_strand(builder, thread, WSF_EVENT_GET, future);
}

void dag_build_fulfill(dag_builder *builder, dag_handle thread, dag_handle promise) {
    end_strand(builder, thread, WSF_EVENT_FULFILL, promise);
}

/* 0 after a fault. */
static uint32_t site_at(dag_builder *builder, uint64_t address) {
    if (!usable(builder)) {
        return 0;
    }
    const numbering_cell *cell = numbering_find(&builder->sites, address);
    if (!cell) {
        cell = numbering_add(&builder->sites, address, (uint32_t)builder->sites.count + 1);
    }
    if (!cell) {
        builder->fault = no_memory;
    }
    return cell ? cell->number : 0;
}

static void add_access(dag_builder *builder, dag_handle thread, memory_access access) {
    fact said = {
        .kind = FACT_ACCESS, .value = access.address, .site = access.site, .shape = access.shape};
    if (add_fact(builder, thread, said)) {
        builder->access_count++;
    }
}

void dag_build_access(dag_builder *builder, dag_handle thread, uint64_t address, uint64_t bytes) {
    uint64_t line = address >> ACCESS_LINE_SHIFT;
    for (uint64_t left = access_line_count(address, bytes); left && usable(builder); left--) {
        add_access(builder, thread, access_of_line(line++, ACCESS_READ));
    }
}

void dag_build_probe(dag_builder *builder, dag_handle thread, uint64_t code, uint64_t address,
                     uint32_t shape) {
    add_access(builder, thread, (memory_access){address, site_at(builder, code), shape});
}

void dag_build_time(dag_builder *builder, dag_handle thread, uint64_t nanoseconds) {
    if (add_fact(builder, thread, (fact){.kind = FACT_TIME, .value = nanoseconds})) {
        builder->timed = true;
    }
}

void dag_build_site(dag_builder *builder, dag_handle thread, uint64_t address) {
    add_fact(builder, thread, (fact){.kind = FACT_SITE, .value = site_at(builder, address)});
}

strand_id dag_build_strand(const dag_builder *builder, dag_handle thread, uint32_t index) {
    return builder->sketch.entries[thread].first + index;
}

static uint64_t count_listed(const access_store *store, strand_id strand) {
    const listed_accesses *listed = (const listed_accesses *)store;
    return listed->first[strand + 1] - listed->first[strand];
}

static bool read_listed(access_store *store, strand_id strand, uint64_t first, size_t count,
                        memory_access *into, problem *why) {
    (void)why;
    const listed_accesses *listed = (const listed_accesses *)store;
    memcpy(into, listed->list + listed->first[strand] + first, count * sizeof *into);
    return true;
}

static void close_listed(access_store *store) {
    listed_accesses *listed = (listed_accesses *)store;
    free(listed->first);
    free(listed->list);
    free(listed);
}

static bool list_accesses(const dag_builder *builder, dag *graph) {
    listed_accesses *listed = malloc(sizeof *listed);
    if (!listed) {
        return false;
    }
    *listed = (listed_accesses){{count_listed, read_listed, close_listed},
                                calloc((size_t)graph->strand_count + 1, sizeof(size_t)),
                                calloc(builder->access_count, sizeof(memory_access))};
    graph->accesses = &listed->store;
    if (!listed->first || !listed->list) {
        return false;
    }
    for (size_t i = 0; i < builder->fact_count; i++) {
        const fact *said = &builder->facts[i];
        listed->first[dag_build_strand(builder, said->thread, said->position)] +=
            said->kind == FACT_ACCESS;
    }
    for (strand_id s = 1; s <= graph->strand_count; s++) {
        listed->first[s] += listed->first[s - 1];
    }
    for (size_t i = builder->fact_count; i-- > 0;) {
        const fact *said = &builder->facts[i];
        if (said->kind == FACT_ACCESS) {
            strand_id strand = dag_build_strand(builder, said->thread, said->position);
            listed->list[--listed->first[strand]] =
                (memory_access){said->value, said->site, said->shape};
        }
    }
    return true;
}

static bool list_sites(const numbering *sites, dag *graph) {
    graph->sites = calloc(sites->count + 1, sizeof *graph->sites);
    if (!graph->sites) {
        return false;
    }
    graph->site_count = (uint32_t)sites->count + 1;
    graph->sites[0].module = DAG_NONE;
    for (size_t i = 0; sites->cells && i <= sites->mask; i++) {
        if (sites->cells[i].number) {
            graph->sites[sites->cells[i].number] = (dag_site){DAG_NONE, sites->cells[i].key};
        }
    }
    return true;
}

static bool apply_facts(const dag_builder *builder, dag *graph, problem *why) {
    outline_finish(graph);
    for (thread_id t = 0; t < graph->thread_count; t++) {
        graph->event[dag_last_strand(graph, t)] = WSF_EVENT_END;
        graph->target[dag_last_strand(graph, t)] = DAG_NONE;
    }
    for (size_t i = 0; i < builder->fact_count; i++) {
        const fact *said = &builder->facts[i];
        strand_id s = dag_build_strand(builder, said->thread, said->position);
        if (said->kind == FACT_EVENT) {
            graph->event[s] = said->event;
            graph->target[s] = outline_target(&builder->sketch, said->event, (uint32_t)said->value);
            if (dag_event_waits(said->event) && graph->target[s] == DAG_NONE) {
                return problem_set(why, "a touch waits for a root, or for a promise that nobody "
                                        "fulfills");
            }
        } else if (said->kind == FACT_TIME) {
            graph->duration[s] = dag_pack_duration(dag_duration(graph, s) + said->value);
        } else if (said->kind == FACT_SITE) {
            graph->site[s] = (uint32_t)said->value;
        }
    }
    return true;
}

bool dag_build_finish(dag_builder *builder, dag *graph, problem *why) {
    *graph = (dag){0};
    if (!usable(builder)) {
        return problem_set(why, "%s", builder ? builder->fault : no_memory);
    }
    bool built = outline_number(&builder->sketch, builder->roots, builder->root_count,
                                builder->timed, graph, why) &&
                 apply_facts(builder, graph, why);
    if (built && !(list_sites(&builder->sites, graph) &&
                   (!builder->access_count || list_accesses(builder, graph)))) {
        built = problem_set(why, "%s", no_memory);
    }
    if (!built) {
        dag_free(graph);
    }
    return built;
}

void dag_build_free(dag_builder *builder) {
    if (builder) {
        outline_free(&builder->sketch);
        numbering_free(&builder->sites);
        free(builder->roots);
        free(builder->facts);
        free(builder);
    }
}
