#include "instrument/analysis/coherence/objects.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool ends_before(const object_extent *one, const object_extent *other) {
    return one->address < other->address && other->address - one->address >= one->bytes;
}

/* Extents that overlap are equal. */
static int by_place(const void *left, const void *right) {
    return ends_before(right, left) - ends_before(left, right);
}

bool objects_allocate(object_map *map, const memory_access *allocation) {
    object_extent fresh = {allocation->address, access_bytes(allocation->shape),
                           OBJECT_FIRST_SITE + map->names->sites[allocation->site].same_as};
    for (object_extent **node; (node = tfind(&fresh, &map->blocks, by_place));) {
        object_extent *old = *node;
        bool same_place = old->address == fresh.address && old->bytes == fresh.bytes;
        if (same_place && old->object == fresh.object) {
            return true;
        }
        map->changes++;
        tdelete(old, &map->blocks, by_place);
        free(old);
    }
    object_extent *block = malloc(sizeof *block);
    if (block) {
        *block = fresh;
    }
    if (!block || !tsearch(block, &map->blocks, by_place)) {
        free(block);
        return false;
    }
    return true;
}

object_extent objects_find(const object_map *map, const memory_access *access) {
    if (access->shape & ACCESS_ON_STACK) {
        return (object_extent){.object = OBJECT_STACKS};
    }
    object_extent **block = tfind(&(object_extent){access->address, 1, 0}, &map->blocks, by_place);
    if (block) {
        return **block;
    }
    const global_variable *variable = globals_at(map->variables, access->address);
    if (!variable) {
        return (object_extent){.object = OBJECT_UNKNOWN};
    }
    uint32_t index = (uint32_t)(variable - map->variables->variables);
    return (object_extent){variable->address, variable->bytes,
                           OBJECT_FIRST_SITE + map->names->count + index};
}

char *objects_label(const object_map *map, uint32_t object) {
    if (object < OBJECT_FIRST_SITE) {
        return strdup(object == OBJECT_STACKS ? "task stacks" : "other memory");
    }
    uint32_t index = object - OBJECT_FIRST_SITE;
    if (index >= map->names->count) {
        return strdup(map->variables->variables[index - map->names->count].name);
    }
    char *label;
    return asprintf(&label, "heap from %s", map->names->sites[index].label) < 0 ? NULL : label;
}

void objects_free(object_map *map) {
    tdestroy(map->blocks, free);
    map->blocks = NULL;
}
