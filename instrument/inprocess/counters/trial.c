#include "instrument/inprocess/counters/trial.h"

#include "instrument/base/mapped.h"
#include "instrument/inprocess/counters/thread_counters.h"

/* The stride is odd, so that it visits every line, and crosses pages, which prefetchers do not. */
enum { LINE_BYTES = 64, STRIDE_LINES = 4099 };

static void walk(volatile unsigned char *memory, size_t lines, size_t steps) {
    size_t line = 0;
    for (size_t step = 0; step < steps; step++) {
        /* Written as well as read: pages that are only read all share the kernel's page of zeros.
         */
        memory[line * LINE_BYTES + 1] = 1;
        line = (line + STRIDE_LINES) & (lines - 1);
        line += memory[line * LINE_BYTES];
    }
}

bool trial_walk(const event_list *list, const pmu_facts *pmus, size_t bytes, size_t steps,
                event_trial trials[EVENTS_MAX], problem *why) {
    void *memory = mapped_new(bytes);
    if (!memory) {
        return problem_set(why, "there is no memory to try the counters on; raise `ulimit -v`");
    }
    thread_counters counters;
    int64_t counts[EVENTS_MAX] = {0};
    thread_counters_open(&counters, list, pmus);
    walk(memory, bytes / LINE_BYTES, steps);
    thread_counters_lap(&counters, counts);
    for (size_t event = 0; event < list->count; event++) {
        const char *fault = thread_counters_fault(&counters, event);
        trials[event].works = !fault;
        trials[event].count = counts[event];
        problem_describe(&trials[event].reason, "%s", fault ? fault : "");
    }
    thread_counters_close(&counters);
    mapped_free(memory, bytes);
    return true;
}
