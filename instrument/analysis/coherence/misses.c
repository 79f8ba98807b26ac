#include "instrument/analysis/coherence/misses.h"

#include "instrument/base/numbering.h"

#include <stdlib.h>

const char *miss_kind_name(miss_kind kind) {
    static const char *const names[MISS_KINDS] = {"cold", "capacity", "conflict", "true_sharing",
                                                  "false_sharing"};
    return names[kind];
}

void miss_counts_add(miss_counts *sum, const miss_counts *more) {
    sum->all += more->all;
    for (miss_kind kind = 0; kind < MISS_KINDS; kind++) {
        sum->kind[kind] += more->kind[kind];
        sum->contended[kind] += more->contended[kind];
    }
    sum->far += more->far;
    sum->used_bytes += more->used_bytes;
}

static int most_misses_first(const void *left, const void *right) {
    const miss_row *one = left;
    const miss_row *other = right;
    if (one->misses.all != other->misses.all) {
        return one->misses.all > other->misses.all ? -1 : 1;
    }
    if (one->site != other->site) {
        return one->site < other->site ? -1 : 1;
    }
    return (one->object > other->object) - (one->object < other->object);
}

static void sort(miss_list *list) {
    if (list->rows) {
        qsort(list->rows, list->count, sizeof *list->rows, most_misses_first);
    }
}

/* The pairs are sorted, so a group takes its other half from its costliest. Groups by object also
 * make the labels, and give them to their pairs. */
static bool group(miss_list *pairs, const object_map *by_object, miss_list *groups) {
    numbering places = {0};
    groups->rows = calloc(pairs->count + 1, sizeof *groups->rows);
    bool room = groups->rows != NULL;
    for (miss_row *pair = pairs->rows; room && pair < pairs->rows + pairs->count; pair++) {
        uint32_t key = by_object ? pair->object : pair->site;
        const numbering_cell *place = numbering_find(&places, key);
        if (place) {
            miss_row *sum = &groups->rows[place->number - 1];
            miss_counts_add(&sum->misses, &pair->misses);
            pair->label = by_object ? sum->label : pair->label;
        } else {
            pair->label = by_object ? objects_label(by_object, pair->object) : pair->label;
            groups->rows[groups->count++] = *pair;
            room = pair->label && numbering_add(&places, key, (uint32_t)groups->count);
        }
    }
    numbering_free(&places);
    sort(groups);
    return room;
}

bool sorted_misses_finish(sorted_misses *self, const object_map *objects,
                          const uint64_t *accesses) {
    sort(&self->pairs);
    for (size_t i = 0; i < self->pairs.count; i++) {
        miss_counts_add(&self->total, &self->pairs.rows[i].misses);
    }
    const site_names *names = objects->names;
    uint64_t *by_line = calloc(names->count, sizeof *by_line);
    bool room = by_line && (!self->pairs.count || (group(&self->pairs, objects, &self->objects) &&
                                                   group(&self->pairs, NULL, &self->lines)));
    for (uint32_t site = 0; room && site < names->count; site++) {
        by_line[names->sites[site].same_as] += accesses[site];
        self->accesses += accesses[site];
    }
    for (size_t i = 0; room && i < self->lines.count; i++) {
        self->lines.rows[i].accesses = by_line[self->lines.rows[i].site];
    }
    self->knows_writes = self->accesses > accesses[0];
    free(by_line);
    return room;
}

void sorted_misses_free(sorted_misses *self) {
    for (size_t i = 0; i < self->objects.count; i++) {
        free((void *)self->objects.rows[i].label);
    }
    free(self->pairs.rows);
    free(self->lines.rows);
    free(self->objects.rows);
    *self = (sorted_misses){0};
}
