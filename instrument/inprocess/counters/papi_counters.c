#include "instrument/inprocess/counters/papi_counters.h"

#include "instrument/inprocess/counters/kernel_counter.h"

#include <papi.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static bool started;
static int start_error;

static unsigned long thread_id(void) {
    return (unsigned long)pthread_self();
}

static void start_library(void) {
    int version = PAPI_library_init(PAPI_VER_CURRENT);
    start_error = version == PAPI_VER_CURRENT ? PAPI_thread_init(thread_id)
                  : version < 0               ? version
                                              : PAPI_EINVAL;
    started = start_error == PAPI_OK;
}

static const char *error_text(int error) {
    const char *text = PAPI_strerror(error);
    return text ? text : "unknown error";
}

static bool need_library(problem *why) {
    pthread_once(&once, start_library);
    return started || problem_set(why, "PAPI did not start (%s); rebuild wsf against this PAPI",
                                  error_text(start_error));
}

const char *papi_version(void) {
    static char text[32];
    snprintf(text, sizeof text, "%d.%d.%d", PAPI_VERSION_MAJOR(PAPI_VERSION),
             PAPI_VERSION_MINOR(PAPI_VERSION), PAPI_VERSION_REVISION(PAPI_VERSION));
    return text;
}

static bool kernel_counts_hardware(const pmu_facts *pmus, problem *why) {
    kernel_event event;
    kernel_counter counter = {0};
    bool counts = kernel_event_find("instructions", &event) &&
                  kernel_counter_open(&counter, &event, pmus, why);
    kernel_counter_close(&counter);
    return counts;
}

bool papi_knows_cpu(const pmu_facts *pmus, problem *why) {
    /* PAPI counts through the kernel, so the kernel's refusal is the deeper cause. */
    if (!kernel_counts_hardware(pmus, why) || !need_library(why)) {
        return false;
    }
    int index = PAPI_get_component_index("perf_event");
    const PAPI_component_info_t *component = index < 0 ? NULL : PAPI_get_component_info(index);
    if (component && !component->disabled) {
        return true;
    }
    return problem_set(why,
                       "PAPI %s is too old for this CPU (%.200s); install a newer PAPI and "
                       "libpfm4, or name the kernel's events, such as cache-misses",
                       papi_version(), component ? component->disabled_reason : "no component");
}

static bool refuse(const char *name, int error, const pmu_facts *pmus, problem *why) {
    bool preset = strncmp(name, "PAPI_", strlen("PAPI_")) == 0;
    if (error == PAPI_ECNFLCT || error == PAPI_ECOUNT) {
        return problem_set(why, "the CPU cannot count it beside the events before it; name fewer");
    }
    if (preset && !papi_knows_cpu(pmus, why)) {
        return false;
    }
    if (preset && error == PAPI_ENOEVNT) {
        return problem_set(why, "PAPI has no such preset for this CPU; `papi_avail` lists them");
    }
    if (error == PAPI_ENOEVNT) {
        return problem_set(why, "neither PAPI nor the kernel has an event of that name here; see "
                                "`wsf doctor` and `papi_native_avail`");
    }
    return problem_set(why, "PAPI refused it (%s); see `wsf doctor`", error_text(error));
}

static int add_code(papi_counters *counters, int code, size_t event) {
    int component = PAPI_get_event_component(code);
    if (component < 0) {
        return PAPI_ENOEVNT;
    }
    papi_set *set = counters->sets;
    papi_set *end = counters->sets + counters->count;
    while (set < end && set->component != component) {
        set++;
    }
    int error = PAPI_OK;
    if (set == end) {
        *set = (papi_set){.component = component, .handle = PAPI_NULL};
        error = PAPI_create_eventset(&set->handle);
        counters->count += error == PAPI_OK;
    }
    if (error == PAPI_OK) {
        error = PAPI_add_event(set->handle, code);
    }
    if (error == PAPI_OK) {
        set->events[set->count++] = event;
    }
    return error;
}

bool papi_counters_add(papi_counters *counters, const char *name, size_t event,
                       const pmu_facts *pmus, problem *why) {
    if (!need_library(why)) {
        return false;
    }
    int code = 0;
    int error = PAPI_register_thread();
    if (error == PAPI_OK) {
        error = PAPI_event_name_to_code(name, &code) == PAPI_OK ? add_code(counters, code, event)
                                                                : PAPI_ENOEVNT;
    }
    return error == PAPI_OK || refuse(name, error, pmus, why);
}

bool papi_set_start(papi_set *set, problem *why) {
    int error = set->count > 0 ? PAPI_start(set->handle) : PAPI_OK;
    if (error == PAPI_EISRUN) {
        return problem_set(why, "the program is counting with PAPI itself; name the kernel's "
                                "events instead, such as cache-misses");
    }
    return error == PAPI_OK || problem_set(why, "PAPI could not start it (%s)", error_text(error));
}

bool papi_set_lap(papi_set *set, int64_t *counts, problem *why) {
    long long now[EVENTS_MAX];
    int error = set->count > 0 ? PAPI_read(set->handle, now) : PAPI_OK;
    if (error != PAPI_OK) {
        return problem_set(why, "PAPI could not read it (%s); stop other profilers, or name fewer",
                           error_text(error));
    }
    for (size_t i = 0; i < set->count; i++) {
        if (counts) {
            counts[set->events[i]] = (int64_t)((uint64_t)now[i] - (uint64_t)set->last[i]);
        }
        set->last[i] = now[i];
    }
    return true;
}

void papi_counters_close(papi_counters *counters) {
    while (counters->count > 0) {
        papi_set *set = &counters->sets[--counters->count];
        PAPI_stop(set->handle, set->last);
        PAPI_cleanup_eventset(set->handle);
        PAPI_destroy_eventset(&set->handle);
    }
}

void papi_forget_thread(void) {
    if (started) {
        PAPI_unregister_thread();
    }
}
