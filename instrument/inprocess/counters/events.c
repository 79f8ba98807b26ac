#include "instrument/inprocess/counters/events.h"

#include "instrument/inprocess/counters/kernel_counter.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

static void settle_name(counter_event *event) {
    kernel_event known;
    if (kernel_event_find(event->name, &known)) {
        event->source = SOURCE_KERNEL;
        if (known.name) {
            snprintf(event->name, sizeof event->name, "%s", known.name);
        }
    } else if (strncasecmp(event->name, "PAPI_", strlen("PAPI_")) == 0) {
        for (char *letter = event->name; *letter; letter++) {
            *letter = (char)(*letter >= 'a' && *letter <= 'z' ? *letter - 'a' + 'A' : *letter);
        }
    }
}

static bool add_event(event_list *list, const char *name, size_t length) {
    for (; length > 0 && isspace((unsigned char)*name); length--) {
        name++;
    }
    while (length > 0 && isspace((unsigned char)name[length - 1])) {
        length--;
    }
    counter_event event = {.source = SOURCE_PAPI};
    if (length == 0 || length >= sizeof event.name) {
        return false;
    }
    memcpy(event.name, name, length);
    settle_name(&event);
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->events[i].name, event.name) == 0) {
            return true;
        }
    }
    if (list->count == EVENTS_MAX) {
        return false;
    }
    list->events[list->count++] = event;
    return true;
}

bool event_list_parse(const char *text, event_list *list, problem *accepted) {
    list->count = 0;
    do {
        size_t length = strcspn(text, ",");
        if (!add_event(list, text, length)) {
            return problem_set(accepted,
                               "none, or up to %d event names separated by commas, such as "
                               "PAPI_L1_DCM,page-faults",
                               EVENTS_MAX);
        }
        text += length;
    } while (*text++ == ',');
    if (list->count == 1 && strcasecmp(list->events[0].name, "none") == 0) {
        list->count = 0;
    }
    return true;
}

void event_list_annotate(event_list *list, cpu_vendor vendor) {
    static const struct {
        const char *name;
        cpu_vendor vendor; /* unknown: any */
        const char *note;
    } notes[] = {
        {"cache-misses", VENDOR_INTEL, "last-level misses on this CPU"},
        {"cache-misses", VENDOR_AMD, "L2 misses on this CPU"},
        {"cache-misses", VENDOR_ARM, "L1 data refills on this CPU"},
        {"cache-references", VENDOR_INTEL, "last-level accesses on this CPU"},
        {"cache-references", VENDOR_AMD, "L2 accesses on this CPU"},
        {"cache-references", VENDOR_ARM, "L1 data accesses on this CPU"},
        {"LLC-loads", VENDOR_INTEL, "loads that miss L2 on this CPU"},
        {"task-clock", VENDOR_UNKNOWN, "nanoseconds, time in the kernel included"},
    };
    for (counter_event *event = list->events; event < list->events + list->count; event++) {
        for (size_t i = 0; i < sizeof notes / sizeof notes[0]; i++) {
            if (strcmp(event->name, notes[i].name) == 0 &&
                (notes[i].vendor == vendor || notes[i].vendor == VENDOR_UNKNOWN)) {
                snprintf(event->note, sizeof event->note, "%s", notes[i].note);
            }
        }
    }
}

const char *event_source_name(event_source source) {
    return source == SOURCE_PAPI ? "papi" : "perf_event";
}

bool event_counts_misses(const char *name) {
    static const char *const patterns[] = {"PAPI_L?_??M", "PAPI_TLB_[DI]M", "PAPI_TLB_TL",
                                           "*miss*",      "*refill*",       "*replacement*"};
    for (size_t i = 0; i < sizeof patterns / sizeof patterns[0]; i++) {
        if (fnmatch(patterns[i], name, FNM_CASEFOLD) == 0) {
            return true;
        }
    }
    return false;
}
