/* Finds a place for a number under each wsf_name of a trace.
 *
 * Invariant: memory is bounded by the budget and the names asked for, whatever their values. A
 * maker's serials nearly always fill an array; those that would not go to a hash table. */
#ifndef INSTRUMENT_TRACE_READER_NAMES_H
#define INSTRUMENT_TRACE_READER_NAMES_H

#include "instrument/base/numbering.h"

#include <stdbool.h>
#include <wsf/observer.h>

#define NAME_SERIAL_BITS 40

/* The names of one worker of one runtime. */
typedef struct {
    uint32_t *by_serial;
    size_t count;
    bool sealed; /* the array grows no more */
} name_maker;

/* Start from a zeroed table with a budget. */
typedef struct {
    size_t budget; /* array items that may still be allocated */
    numbering maker_index;
    name_maker *makers;
    size_t maker_capacity;
    numbering scattered;
    /* A copy of the maker that was asked for last, as the next nearly always is. */
    uint64_t recent_key;
    name_maker recent;
} name_table;

static inline uint64_t name_maker_key(uint32_t runtime, wsf_name name) {
    return (uint64_t)runtime * WSF_MAX_WORKERS + name % WSF_MAX_WORKERS;
}

uint32_t *name_place_slowly(name_table *table, uint32_t runtime, wsf_name name);

/* The place holds 0 at first, and is valid until the next call. Null if memory runs out, or if the
 * serial has more than NAME_SERIAL_BITS. */
static inline uint32_t *name_place(name_table *table, uint32_t runtime, wsf_name name) {
    if (name_maker_key(runtime, name) == table->recent_key &&
        name / WSF_MAX_WORKERS < table->recent.count) {
        return &table->recent.by_serial[name / WSF_MAX_WORKERS];
    }
    return name_place_slowly(table, runtime, name);
}

void name_table_free(name_table *table);

#endif
