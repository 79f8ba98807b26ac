/* The memory that the paper's cache leaves out: task stacks and the runtime's slots.
 *
 * Invariant: regions are ranges of lines, sorted, and never touch one another. Each worker looks
 * them up in a copy of its own, so that no lock lies on the path of an access. A signal
 * handler may make that copy, so nothing here calls malloc or can be interrupted with the lock held
 * by a change. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_REGIONS_H
#define INSTRUMENT_INPROCESS_RECORDER_REGIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t low;
    uint64_t high; /* one past the last */
} line_range;

/* A zeroed set is empty. */
typedef struct {
    line_range *ranges;
    size_t count;
    size_t capacity;
    uint64_t changes;
} region_set;

/* Adds or removes a range. False if memory runs out. */
bool region_set_change(region_set *set, line_range range, bool added);

void region_set_free(region_set *set);

/* Whether the line is in a region. `around` becomes that region, or else the gap that it is in. */
bool region_set_find(const region_set *set, uint64_t line, line_range *around);

/* The process's own set; any thread may call these. Each returns false if memory runs out. */
bool regions_change(const void *low, size_t bytes, bool mapped);
bool regions_copy(region_set *copy);

bool regions_changed_since(const region_set *copy);

#endif
