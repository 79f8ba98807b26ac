/* The entry point of the observer object, and the list of its parts. */
#include "instrument/inprocess/checker/checker.h"
#include "instrument/inprocess/meter/meter.h"
#include "instrument/inprocess/observer/parts.h"
#include "instrument/inprocess/recorder/recorder.h"
#include "instrument/inprocess/replay/replay.h"
#include "instrument/inprocess/sampler/sampler.h"
#include "instrument/trace/check/records.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const observer_part parts[OBSERVER_MAX_PARTS + 1] = {
    {"WSF_REPORT", meter_open},    {"WSF_TRACE", recorder_open},   {"WSF_REPLAY", replay_open},
    {"WSF_SAMPLES", sampler_open}, {CHECK_VARIABLE, checker_open}, {NULL, NULL},
};

/* The variable's value less surrounding spaces; its length is 0 if it is unset. */
static const char *trimmed(const char *variable, size_t *length) {
    const char *value = getenv(variable);
    value = value ? value : "";
    while (isspace((unsigned char)*value)) {
        value++;
    }
    *length = strlen(value);
    while (*length && isspace((unsigned char)value[*length - 1])) {
        --*length;
    }
    return value;
}

const wsf_observer *wsf_observer_open(void) {
    static char *values[OBSERVER_MAX_PARTS];
    const wsf_observer *chosen[OBSERVER_MAX_PARTS] = {0};
    size_t count = 0;
    for (const observer_part *part = parts; part->variable; part++) {
        size_t length;
        const char *value = trimmed(part->variable, &length);
        if (!length) {
            continue;
        }
        values[count] = strndup(value, length);
        if (!values[count]) {
            fprintf(stderr, "wsf: out of memory while reading %s\n", part->variable);
            return NULL;
        }
        chosen[count] = part->open(values[count]);
        if (!chosen[count++]) {
            return NULL;
        }
    }
    return observer_combine(chosen, count);
}

/* CHECK_TAP_FUNCTION, which a model build calls. */
WSF_API bool wsf_observer_lend_tap(void **user, size_t request);

bool wsf_observer_lend_tap(void **user, size_t request) {
    return checker_lend_tap(user, request);
}
