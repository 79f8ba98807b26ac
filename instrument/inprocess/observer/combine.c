#include "instrument/inprocess/observer/parts.h"

#include <stdio.h>
#include <stdlib.h>

static const wsf_observer *parts[OBSERVER_MAX_PARTS];
static size_t part_count;

/* A runtime or a worker, as each part knows it. A runtime heads the list of its workers. */
typedef struct contexts {
    void *of[OBSERVER_MAX_PARTS];
    struct contexts *next;
} contexts;

/* Calls a hook of each part that has it; the arguments may use the part's index, `i`. */
#define EACH_PART(hook, ...)                                                                       \
    for (size_t i = 0; i < part_count; i++) {                                                      \
        if (parts[i]->hook) {                                                                      \
            parts[i]->hook(__VA_ARGS__);                                                           \
        }                                                                                          \
    }
#define CONTEXT(all) (((contexts *)(all))->of[i])

/* The hooks have no way to refuse, and a part that missed calls would give false figures. */
static contexts *new_contexts(void) {
    contexts *made = calloc(1, sizeof *made);
    if (!made) {
        fputs("wsf: out of memory while attaching the instrument\n", stderr);
        _Exit(WSF_EXIT_FAILURE);
    }
    return made;
}

static void *runtime_open(const wsf_config *config) {
    contexts *runtime = new_contexts();
    for (size_t i = 0; i < part_count; i++) {
        runtime->of[i] = parts[i]->runtime_open ? parts[i]->runtime_open(config) : NULL;
    }
    return runtime;
}

static void *worker_open(void *context, int id) {
    contexts *runtime = context;
    contexts *worker = new_contexts();
    for (size_t i = 0; i < part_count; i++) {
        worker->of[i] = parts[i]->worker_open ? parts[i]->worker_open(runtime->of[i], id) : NULL;
    }
    worker->next = runtime->next;
    runtime->next = worker;
    return worker;
}

static void worker_ready(void *worker) {
    EACH_PART(worker_ready, CONTEXT(worker))
}

static void runtime_close(void *runtime) {
    EACH_PART(runtime_close, CONTEXT(runtime))
    for (contexts *at = runtime, *next; at; at = next) {
        next = at->next;
        free(at);
    }
}

static void run_begin(void *runtime) {
    EACH_PART(run_begin, CONTEXT(runtime))
}

static void run_end(void *runtime, const wsf_stats *totals) {
    EACH_PART(run_end, CONTEXT(runtime), totals)
}

static void worker_active(void *worker, bool active) {
    EACH_PART(worker_active, CONTEXT(worker), active)
}

static void worker_idle(void *worker, bool idle) {
    EACH_PART(worker_idle, CONTEXT(worker), idle)
}

static void step(void *worker, const wsf_step *made) {
    EACH_PART(step, CONTEXT(worker), made)
}

static void access(void *worker, const void *address, size_t bytes) {
    EACH_PART(access, CONTEXT(worker), address, bytes)
}

static void memory(const void *low, size_t bytes, bool mapped) {
    EACH_PART(memory, low, bytes, mapped)
}

static void outside_fulfill(void *runtime, wsf_name promise, const void *site) {
    EACH_PART(outside_fulfill, CONTEXT(runtime), promise, site)
}

static void gate(void *worker, wsf_event event) {
    EACH_PART(gate, CONTEXT(worker), event)
}

static int source(void *worker) {
    for (size_t i = 0; i < part_count; i++) {
        if (parts[i]->source) {
            return parts[i]->source(CONTEXT(worker));
        }
    }
    return WSF_SOURCE_NONE;
}

static void release(void *worker, wsf_name future) {
    EACH_PART(release, CONTEXT(worker), future)
}

static void reuse(void *worker, const void *low, size_t bytes, bool is_stack) {
    EACH_PART(reuse, CONTEXT(worker), low, bytes, is_stack)
}

static int worker_id(void *worker, int workers) {
    size_t i = 0;
    while (!parts[i]->worker_id) {
        i++;
    }
    return parts[i]->worker_id(CONTEXT(worker), workers);
}

const wsf_observer *observer_combine(const wsf_observer *const *chosen, size_t count) {
    static wsf_observer all = {.version = WSF_OBSERVER_VERSION,
                               .size = sizeof all,
                               .runtime_open = runtime_open,
                               .worker_open = worker_open,
                               .runtime_close = runtime_close,
                               .run_begin = run_begin,
                               .run_end = run_end};
    if (count == 1) {
        return chosen[0];
    }
    for (part_count = 0; part_count < count; part_count++) {
        const wsf_observer *part = parts[part_count] = chosen[part_count];
        all.worker_ready = part->worker_ready ? worker_ready : all.worker_ready;
        all.worker_active = part->worker_active ? worker_active : all.worker_active;
        all.worker_idle = part->worker_idle ? worker_idle : all.worker_idle;
        all.step = part->step ? step : all.step;
        all.access = part->access ? access : all.access;
        all.memory = part->memory ? memory : all.memory;
        all.outside_fulfill = part->outside_fulfill ? outside_fulfill : all.outside_fulfill;
        all.release = part->release ? release : all.release;
        all.reuse = part->reuse ? reuse : all.reuse;
        all.worker_id = part->worker_id ? worker_id : all.worker_id;
        all.gate = part->gate ? gate : all.gate;
        all.source = part->source ? source : all.source;
    }
    return &all;
}
