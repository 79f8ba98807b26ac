/* What holds a program back, at which line, and what to change. docs/findings.md defines the kinds.
 *
 * Invariant: a list owns all that its findings point to, so it outlives the evidence. */
#ifndef INSTRUMENT_ANALYSIS_FINDINGS_FINDING_H
#define INSTRUMENT_ANALYSIS_FINDINGS_FINDING_H

#include "instrument/base/sentence.h"
#include "instrument/trace/symbols/names.h"

#include <stddef.h>

/* A fault that costs less than this share of the workers' time is not reported. */
#define FINDING_LEAST_SHARE 0.10

typedef enum {
    FINDING_SERIAL,
    FINDING_TOO_FINE,
    FINDING_BLOCKED,
    FINDING_FALSE_SHARING,
    FINDING_TRUE_SHARING,
    FINDING_POOR_LOCALITY,
    FINDING_LOST_LOCALITY,
    FINDING_SLOWER_IN_PARALLEL,
    FINDING_DIFFERENT_WORK,
    FINDING_BUSY_MACHINE,
    FINDING_KINDS
} finding_kind;

/* Every text may hold foreign text: escape it. */
typedef struct {
    finding_kind kind;
    const site_name *site; /* the user's own code; or null */
    const char *object;    /* a variable's name or an allocation's site; or null */
    const char *source;    /* a literal: "perf_event", "timer", "model", "simulated", ... */
    /* The estimated fraction of all workers' time, in the widest future-first run, that a cure
     * would save; NaN if there is no estimate. */
    double share;
    /* Whole sentences, which need not repeat the site or the share. */
    sentence what;
    sentence evidence;
    sentence cure;
} finding;

/* A zeroed list is empty. */
typedef struct {
    finding *items;
    size_t count;
    size_t capacity;
} finding_list;

/* "serial", "too-fine" and so on. */
const char *finding_kind_name(finding_kind kind);

/* What happens, the evidence and the cure, as one paragraph. */
sentence finding_message(const finding *self);

/* Adds a copy, with its own site and object. Fails only if memory runs out. */
bool findings_add(finding_list *list, const finding *found, problem *why);

/* Call once all are added. Drops those that cost too little and those that another explains, and
 * puts the costliest first. */
void findings_rank(finding_list *list);

/* Leaves the list zeroed. */
void findings_free(finding_list *list);

#endif
