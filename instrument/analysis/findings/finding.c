#include "instrument/analysis/findings/finding.h"

#include "instrument/base/array.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FALSE_PER_TRUE_SHARING = 4 };

const char *finding_kind_name(finding_kind kind) {
    static const char *const names[FINDING_KINDS] = {
        [FINDING_SERIAL] = "serial",
        [FINDING_TOO_FINE] = "too-fine",
        [FINDING_BLOCKED] = "blocked",
        [FINDING_FALSE_SHARING] = "false-sharing",
        [FINDING_TRUE_SHARING] = "true-sharing",
        [FINDING_POOR_LOCALITY] = "poor-locality",
        [FINDING_LOST_LOCALITY] = "lost-locality",
        [FINDING_SLOWER_IN_PARALLEL] = "slower-in-parallel",
        [FINDING_DIFFERENT_WORK] = "different-work",
        [FINDING_BUSY_MACHINE] = "busy-machine",
    };
    return names[kind];
}

sentence finding_message(const finding *self) {
    sentence message = self->what;
    const sentence *rest[] = {&self->evidence, &self->cure};
    for (size_t i = 0; i < sizeof rest / sizeof rest[0]; i++) {
        if (rest[i]->text[0]) {
            sentence_add(&message, " %s", rest[i]->text);
        }
    }
    return message;
}

static void finding_free(finding *self) {
    free((void *)self->site);
    free((void *)self->object);
}

bool findings_add(finding_list *list, const finding *found, problem *why) {
    finding copy = *found;
    copy.site = found->site ? site_name_copy(found->site) : NULL;
    copy.object = found->object ? strdup(found->object) : NULL;
    if ((found->site && !copy.site) || (found->object && !copy.object) ||
        !array_reserve(list->items, list->capacity, list->count + 1)) {
        finding_free(&copy);
        return problem_set(why, "no memory for a finding; free some and try again");
    }
    list->items[list->count++] = copy;
    return true;
}

static bool is_sharing(finding_kind kind) {
    return kind == FINDING_FALSE_SHARING || kind == FINDING_TRUE_SHARING;
}

/* Whether `cause` accounts for the time that `symptom` reports. */
static bool explains(const finding *cause, const finding *symptom) {
    bool together = cause->site && symptom->site && site_same_function(cause->site, symptom->site);
    if (symptom->kind == FINDING_SLOWER_IN_PARALLEL) {
        /* Lost locality is named by its fork, and is paid for wherever the data is used. */
        return cause->kind == FINDING_DIFFERENT_WORK || cause->kind == FINDING_LOST_LOCALITY ||
               (together && (is_sharing(cause->kind) || cause->kind == FINDING_POOR_LOCALITY));
    }
    return false;
}

static bool matters(const finding *self) {
    return !self->site || isnan(self->share) || self->share >= FINDING_LEAST_SHARE;
}

static bool is_explained(const finding_list *list, const finding *symptom) {
    for (size_t i = 0; i < list->count; i++) {
        if (matters(&list->items[i]) && explains(&list->items[i], symptom)) {
            return true;
        }
    }
    return false;
}

/* Where workers write the same bytes much of the time, padding would not help, while copies of
 * their own cure the neighbouring bytes too. */
static void merge_sharing(finding *same, finding *neighbouring) {
    if (same->kind == FINDING_TRUE_SHARING && neighbouring->kind == FINDING_FALSE_SHARING &&
        same->site && neighbouring->site && site_same_line(same->site, neighbouring->site) &&
        strcmp(same->object ? same->object : "",
               neighbouring->object ? neighbouring->object : "") == 0 &&
        neighbouring->share > 0 && FALSE_PER_TRUE_SHARING * same->share >= neighbouring->share) {
        sentence_add(&same->evidence, " The share includes false sharing, of neighbouring bytes.");
        same->share = fmin(same->share + neighbouring->share, 1);
        neighbouring->share = 0;
    }
}

static int costliest_first(const void *left, const void *right) {
    const finding *one = left;
    const finding *other = right;
    double first = isnan(one->share) ? -1 : one->share;
    double second = isnan(other->share) ? -1 : other->share;
    int order = (first < second) - (first > second);
    return order ? order : (int)one->kind - (int)other->kind;
}

void findings_rank(finding_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        for (size_t j = 0; j < list->count; j++) {
            merge_sharing(&list->items[i], &list->items[j]);
        }
    }
    for (size_t i = list->count; i-- > 0;) {
        finding *each = &list->items[i];
        if (!matters(each) || is_explained(list, each)) {
            finding_free(each);
            *each = list->items[--list->count];
        }
    }
    if (list->count > 1) {
        qsort(list->items, list->count, sizeof *list->items, costliest_first);
    }
}

void findings_free(finding_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        finding_free(&list->items[i]);
    }
    free(list->items);
    *list = (finding_list){0};
}
