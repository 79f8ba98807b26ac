#include "instrument/trace/reader/names.h"

#include "instrument/base/array.h"

#include <stdlib.h>
#include <string.h>

/* The maker's number, from 1; 0 if there is no room for it. */
static uint32_t maker_number(name_table *table, uint64_t key) {
    const numbering_cell *cell = numbering_find(&table->maker_index, key);
    size_t number = table->maker_index.count + 1;
    if (!cell && !(number >> (64 - NAME_SERIAL_BITS)) &&
        array_reserve(table->makers, table->maker_capacity, number)) {
        table->makers[number - 1] = (name_maker){0};
        cell = numbering_add(&table->maker_index, key, (uint32_t)number);
    }
    return cell ? cell->number : 0;
}

static bool extend(name_table *table, name_maker *maker, size_t serial) {
    size_t count = serial + serial / 4 + 1;
    size_t added = count - maker->count;
    uint32_t *grown =
        added <= table->budget ? reallocarray(maker->by_serial, count, sizeof *grown) : NULL;
    if (!grown) {
        return false;
    }
    memset(grown + maker->count, 0, added * sizeof *grown);
    table->budget -= added;
    maker->by_serial = grown;
    maker->count = count;
    return true;
}

uint32_t *name_place_slowly(name_table *table, uint32_t runtime, wsf_name name) {
    uint64_t serial = name / WSF_MAX_WORKERS;
    uint64_t number = maker_number(table, name_maker_key(runtime, name));
    if (!number || serial >> NAME_SERIAL_BITS) {
        return NULL;
    }
    name_maker *maker = &table->makers[number - 1];
    if (serial < maker->count || (!maker->sealed && extend(table, maker, serial))) {
        table->recent_key = name_maker_key(runtime, name);
        table->recent = *maker;
        return &maker->by_serial[serial];
    }
    maker->sealed = true;
    uint64_t key = number << NAME_SERIAL_BITS | serial;
    numbering_cell *cell = numbering_find(&table->scattered, key);
    cell = cell ? cell : numbering_add(&table->scattered, key, 1);
    return cell ? &cell->tally : NULL;
}

void name_table_free(name_table *table) {
    for (size_t i = 0; i < table->maker_index.count; i++) {
        free(table->makers[i].by_serial);
    }
    free(table->makers);
    numbering_free(&table->maker_index);
    numbering_free(&table->scattered);
    *table = (name_table){0};
}
