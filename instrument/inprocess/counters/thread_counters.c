#include "instrument/inprocess/counters/thread_counters.h"

#include <pthread.h>
#include <string.h>

/* PAPI's tables of event names are not safe to use from two threads at once. */
static pthread_mutex_t papi_lock = PTHREAD_MUTEX_INITIALIZER;

static void set_fault(thread_counters *counters, size_t event, const problem *why) {
    counters->faulty |= 1U << event;
    counters->faults[event] = *why;
}

static bool set_is_sound(const thread_counters *counters, const papi_set *set) {
    return set->count > 0 && !thread_counters_fault(counters, set->events[0]);
}

static void fault_whole_set(thread_counters *counters, const papi_set *set, const problem *why) {
    for (size_t i = 0; i < set->count; i++) {
        set_fault(counters, set->events[i], why);
    }
}

static void open_papi(thread_counters *counters, const event_list *list, const pmu_facts *pmus) {
    problem why;
    pthread_mutex_lock(&papi_lock);
    for (size_t i = 0; i < list->count; i++) {
        if (list->events[i].source == SOURCE_PAPI && !thread_counters_fault(counters, i) &&
            !papi_counters_add(&counters->papi, list->events[i].name, i, pmus, &why)) {
            set_fault(counters, i, &why);
        }
        counters->hardware |= (uint32_t)(counters->papi.descriptors[i] > 0) << i;
    }
    for (size_t i = 0; i < counters->papi.count; i++) {
        if (!papi_set_start(&counters->papi.sets[i], &why)) {
            fault_whole_set(counters, &counters->papi.sets[i], &why);
        }
    }
    pthread_mutex_unlock(&papi_lock);
}

void thread_counters_open(thread_counters *counters, const event_list *list, uint32_t skipped,
                          const pmu_facts *pmus) {
    memset(counters, 0, sizeof *counters);
    counters->count = list->count;
    counters->faulty = skipped;
    /* PAPI goes first: its events are one group, which needs all its counters at once. */
    open_papi(counters, list, pmus);
    for (size_t i = 0; i < list->count; i++) {
        kernel_event event;
        problem why;
        if (list->events[i].source != SOURCE_KERNEL || thread_counters_fault(counters, i) ||
            !kernel_event_find(list->events[i].name, &event)) {
            continue;
        }
        if (kernel_counter_open(&counters->kernel[i], &event, pmus, &why)) {
            counters->hardware |= (uint32_t)kernel_event_is_hardware(&event) << i;
        } else {
            set_fault(counters, i, &why);
        }
    }
    /* The first reading binds symbols and touches pages; later ones are not to count that. */
    thread_counters_lap(counters, NULL);
}

void thread_counters_lap(thread_counters *counters, int64_t counts[EVENTS_MAX]) {
    problem why;
    for (size_t i = 0; i < counters->papi.count; i++) {
        papi_set *set = &counters->papi.sets[i];
        if (set_is_sound(counters, set) && !papi_set_lap(set, counts, &why)) {
            fault_whole_set(counters, set, &why);
        }
    }
    for (size_t i = 0; i < counters->count; i++) {
        kernel_counter *counter = &counters->kernel[i];
        if (counter->count > 0 && !thread_counters_fault(counters, i) &&
            !kernel_counter_lap(counter, counts ? &counts[i] : NULL, &why)) {
            set_fault(counters, i, &why);
        }
    }
}

const char *thread_counters_fault(const thread_counters *counters, size_t event) {
    return counters->faulty >> event & 1 ? counters->faults[event].text : NULL;
}

void thread_counters_close(thread_counters *counters) {
    pthread_mutex_lock(&papi_lock);
    papi_counters_close(&counters->papi);
    pthread_mutex_unlock(&papi_lock);
    for (size_t i = 0; i < counters->count; i++) {
        kernel_counter_close(&counters->kernel[i]);
    }
}
