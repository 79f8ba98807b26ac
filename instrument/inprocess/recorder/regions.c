#include "instrument/inprocess/recorder/regions.h"

#include "instrument/base/mapped.h"
#include "instrument/base/signals.h"
#include "instrument/trace/dag/accesses.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static region_set all;
static _Atomic uint64_t changes;

/* The first region that ends after this line. */
static size_t first_beyond(const region_set *set, uint64_t line) {
    size_t low = 0;
    for (size_t high = set->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (set->ranges[middle].high > line) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

static bool reserve(region_set *set, size_t wanted) {
    if (wanted <= set->capacity) {
        return true;
    }
    size_t room = 2 * wanted;
    line_range *ranges =
        mapped_grow(set->ranges, set->capacity * sizeof *ranges, room * sizeof *ranges);
    if (ranges) {
        set->ranges = ranges;
        set->capacity = room;
    }
    return ranges;
}

void region_set_free(region_set *set) {
    mapped_free(set->ranges, set->capacity * sizeof *set->ranges);
    *set = (region_set){0};
}

bool region_set_change(region_set *set, line_range range, bool added) {
    if (!reserve(set, set->count + 1)) {
        return false;
    }
    /* The regions that overlap or touch the range give way to at most two others. */
    size_t begin = range.low ? first_beyond(set, range.low - 1) : 0;
    size_t end = begin;
    line_range hull = range;
    for (; end < set->count && set->ranges[end].low <= range.high; end++) {
        hull.low = set->ranges[end].low < hull.low ? set->ranges[end].low : hull.low;
        hull.high = set->ranges[end].high > hull.high ? set->ranges[end].high : hull.high;
    }
    line_range pieces[2];
    size_t count = 0;
    if (added) {
        pieces[count++] = hull;
    }
    if (!added && hull.low < range.low) {
        pieces[count++] = (line_range){hull.low, range.low};
    }
    if (!added && range.high < hull.high) {
        pieces[count++] = (line_range){range.high, hull.high};
    }
    memmove(set->ranges + begin + count, set->ranges + end, (set->count - end) * sizeof range);
    memcpy(set->ranges + begin, pieces, count * sizeof range);
    set->count = set->count - (end - begin) + count;
    set->changes++;
    return true;
}

bool region_set_find(const region_set *set, uint64_t line, line_range *around) {
    size_t next = first_beyond(set, line);
    if (next < set->count && set->ranges[next].low <= line) {
        *around = set->ranges[next];
        return true;
    }
    *around = (line_range){next ? set->ranges[next - 1].high : 0,
                           next < set->count ? set->ranges[next].low : UINT64_MAX};
    return false;
}

bool regions_change(const void *low, size_t bytes, bool mapped) {
    uint64_t first = (uintptr_t)low >> ACCESS_LINE_SHIFT;
    line_range range = {first, first + access_line_count((uintptr_t)low, bytes)};
    sigset_t before = signals_hold();
    pthread_mutex_lock(&lock);
    bool changed = !bytes || region_set_change(&all, range, mapped);
    atomic_store_explicit(&changes, all.changes, memory_order_relaxed);
    pthread_mutex_unlock(&lock);
    signals_allow(&before);
    return changed;
}

bool regions_copy(region_set *copy) {
    pthread_mutex_lock(&lock);
    bool room = reserve(copy, all.count);
    copy->count = room ? all.count : 0;
    copy->changes = all.changes;
    if (copy->count) {
        memcpy(copy->ranges, all.ranges, copy->count * sizeof *copy->ranges);
    }
    pthread_mutex_unlock(&lock);
    return room;
}

bool regions_changed_since(const region_set *copy) {
    /* Relaxed: whatever handed a new stack to this worker has ordered the change before this. */
    return atomic_load_explicit(&changes, memory_order_relaxed) != copy->changes;
}
