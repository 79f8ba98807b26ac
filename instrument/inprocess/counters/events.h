/* The events to count: their names, and which interface counts each.
 *
 * Invariant: an event's name decides its source. The kernel's generic names and raw codes go to
 * perf_event_open and all others to PAPI, so one kind of count never stands in for another. */
#ifndef INSTRUMENT_INPROCESS_COUNTERS_EVENTS_H
#define INSTRUMENT_INPROCESS_COUNTERS_EVENTS_H

#include "instrument/inprocess/counters/pmu.h"

#define EVENTS_MAX 16
#define EVENT_NAME_BYTES 160
#define EVENT_NOTE_BYTES 64

typedef enum { SOURCE_PAPI, SOURCE_KERNEL } event_source;

typedef struct {
    char name[EVENT_NAME_BYTES];
    event_source source;
    char note[EVENT_NOTE_BYTES]; /* what it counts, where its name misleads; or empty */
} counter_event;

typedef struct {
    size_t count;
    counter_event events[EVENTS_MAX];
} event_list;

/* Reads names separated by commas, or "none". The problem says what is accepted. Whether an event
 * exists shows only when it is opened. */
bool event_list_parse(const char *text, event_list *list, problem *accepted);

/* Fills in the events' notes, which depend on the CPU. */
void event_list_annotate(event_list *list, cpu_vendor vendor);

/* "papi" or "perf_event". */
const char *event_source_name(event_source source);

/* Whether the name is that of a count of misses, for which extra misses make sense. */
bool event_counts_misses(const char *name);

#endif
