#include "instrument/inprocess/counters/papi_counters.h"

#include "instrument/inprocess/counters/descriptors.h"
#include "instrument/inprocess/counters/kernel_counter.h"

#include <errno.h>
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

static int cpu_component(void) {
    return PAPI_get_component_index("perf_event");
}

bool papi_knows_cpu(const pmu_facts *pmus, problem *why) {
    /* PAPI counts through the kernel, so the kernel's refusal is the deeper cause. */
    if (!kernel_counts_hardware(pmus, why) || !need_library(why)) {
        return false;
    }
    const PAPI_component_info_t *component =
        cpu_component() < 0 ? NULL : PAPI_get_component_info(cpu_component());
    if (component && !component->disabled) {
        return true;
    }
    const char *reason = component ? component->disabled_reason : "it was built without perf_event";
    if (strstr(reason, "paranoid")) {
        return problem_set(why,
                           "PAPI turns itself off, even for root, while kernel.perf_event_paranoid "
                           "is %d; run `sudo sysctl kernel.perf_event_paranoid=%d`",
                           pmus->paranoid, PMU_PARANOID_OWN_THREADS);
    }
    return problem_set(why,
                       "PAPI %s %s this CPU (%.200s); install a newer PAPI and libpfm4, or name "
                       "the kernel's events, such as cache-misses",
                       papi_version(),
                       strcasestr(reason, "libpfm") ? "is too old for" : "cannot count on", reason);
}

static bool fits_alone(int code) {
    int handle = PAPI_NULL;
    bool fits = PAPI_create_eventset(&handle) == PAPI_OK && PAPI_add_event(handle, code) == PAPI_OK;
    PAPI_cleanup_eventset(handle);
    PAPI_destroy_eventset(&handle);
    return fits;
}

/* PAPI's codes say little: a full PMU is EINVAL, ECNFLCT or ECOUNT, as the kernel happens to notice
 * it, and ECOUNT is also a want of descriptors. So each cause is tested for. */
static void explain(const char *name, int code, int error, const pmu_facts *pmus, problem *why) {
    bool preset = strncmp(name, "PAPI_", strlen("PAPI_")) == 0;
    if (error != PAPI_ENOEVNT && (errno == EMFILE || errno == ENFILE || descriptors_run_out())) {
        pmu_explain(pmus, false, EMFILE, why);
    } else if (error != PAPI_ENOEVNT && fits_alone(code)) {
        pmu_explain_full(pmus, why);
    } else if (preset) {
        if (papi_knows_cpu(pmus, why)) {
            problem_describe(why, "PAPI has no such preset for this CPU%s; `papi_avail` lists them",
                             error == PAPI_ENOEVNT ? "" : " that the kernel accepts");
        }
    } else if (error != PAPI_ENOEVNT) {
        problem_describe(why, "PAPI refused it (%s); see `wsf doctor`", error_text(error));
    } else if (pmus->count == 0 || strstr(name, ":::") || papi_knows_cpu(pmus, why)) {
        problem_describe(why, "neither PAPI nor the kernel has an event of that name here; see "
                              "`wsf doctor` and `papi_native_avail`");
    } else {
        problem_describe(why, "the kernel has no event of that name (see `wsf doctor`), and %s",
                         why->text);
    }
}

static size_t hardware_counters_of(int code) {
    PAPI_event_info_t info;
    if (PAPI_get_event_component(code) != cpu_component()) {
        return 0;
    }
    return IS_PRESET(code) && PAPI_get_event_info(code, &info) == PAPI_OK ? info.count : 1;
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
        errno = 0;
        error = PAPI_add_event(set->handle, code);
    }
    if (error == PAPI_OK) {
        set->events[set->count++] = event;
        counters->descriptors[event] = hardware_counters_of(code);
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
    if (error != PAPI_OK) {
        explain(name, code, error, pmus, why);
    }
    return error == PAPI_OK;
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
