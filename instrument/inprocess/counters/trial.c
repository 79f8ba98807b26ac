#include "instrument/inprocess/counters/trial.h"

#include "instrument/base/mapped.h"
#include "instrument/inprocess/counters/thread_counters.h"

/* The stride is odd, so that it visits every line, and crosses pages, which prefetchers do not. */
enum { LINE_BYTES = 64, STRIDE_LINES = 4291, COLD_LINES = 512 };

static void walk(volatile unsigned char *memory, size_t lines, size_t steps) {
    size_t line = 0;
    for (size_t step = 0; step < steps; step++) {
        /* Written too: pages that are only read all share the kernel's page of zeros. */
        memory[line * LINE_BYTES + 1] = 1;
        line = (line + STRIDE_LINES) & (lines - 1);
        line += memory[line * LINE_BYTES];
    }
}

static void flush(const volatile unsigned char *line) {
#if defined(__x86_64__)
    __asm__ volatile("clflush (%0); mfence" : : "r"(line) : "memory");
#elif defined(__aarch64__)
    __asm__ volatile("dc civac, %0; dsb ish" : : "r"(line) : "memory");
#else
#error "flush needs this architecture's instruction to evict a cache line"
#endif
}

static void miss_every_cache(void) {
    static volatile unsigned char memory[COLD_LINES * LINE_BYTES];
    for (size_t step = 0; step < COLD_LINES; step++) {
        volatile unsigned char *line = &memory[step * STRIDE_LINES % COLD_LINES * LINE_BYTES];
        flush(line);
        *line = 0;
        flush(line);
        (void)*line;
    }
}

static event_trial judge(const thread_counters *counters, size_t event, int64_t count) {
    const kernel_counter *kernel = &counters->kernel[event];
    event_trial trial = {.outcome = TRIAL_COUNTS,
                         .count = count,
                         .descriptors = kernel->count + counters->papi.descriptors[event]};
    const char *fault = thread_counters_fault(counters, event);
    if (fault) {
        trial.outcome = kernel->partial ? TRIAL_PARTIAL : TRIAL_REFUSED;
        problem_describe(&trial.reason, "%s", fault);
    } else if (count == 0 && counters->hardware >> event & 1) {
        trial.outcome = TRIAL_SILENT;
        problem_describe(&trial.reason,
                         "it opens but counted nothing, even on a test that misses every cache; "
                         "either nothing caused it, or the machine only pretends to have it, as "
                         "many virtual machines do");
    }
    return trial;
}

static void try_events(const event_list *list, const pmu_facts *pmus, void *memory, size_t bytes,
                       size_t steps, event_trial trials[EVENTS_MAX]) {
    thread_counters counters;
    int64_t counts[EVENTS_MAX] = {0};
    thread_counters_open(&counters, list, 0, pmus);
    miss_every_cache();
    if (memory) {
        walk(memory, bytes / LINE_BYTES, steps);
    }
    thread_counters_lap(&counters, counts);
    for (size_t event = 0; event < list->count; event++) {
        trials[event] = judge(&counters, event, counts[event]);
    }
    thread_counters_close(&counters);
}

void trial_brief(const event_list *list, const pmu_facts *pmus, event_trial trials[EVENTS_MAX]) {
    if (list->count > 0) {
        try_events(list, pmus, NULL, 0, 0, trials);
    }
}

bool trial_walk(const event_list *list, const pmu_facts *pmus, size_t bytes, size_t steps,
                event_trial trials[EVENTS_MAX], problem *why) {
    void *memory = mapped_new(bytes);
    if (!memory) {
        return problem_set(why, "there is no memory to try the counters on; raise `ulimit -v`");
    }
    try_events(list, pmus, memory, bytes, steps, trials);
    mapped_free(memory, bytes);
    return true;
}
