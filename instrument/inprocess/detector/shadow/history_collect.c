/* Frees the histories that no cell has, by marking and sweeping. On the way it makes one history of
 * those that differ only in the strands of a sealed future, as a loop leaves one in each element.
 */
#include "instrument/inprocess/detector/shadow/history.h"

enum { FEWEST_BETWEEN_COLLECTIONS = 1 << 14, CELLS_WORTH_AN_ENTRY = 32 };

typedef struct {
    history_store *store;
    map twins; /* the entry that stands for each kind of lone access */
    size_t cells;
    cell last_found;
    cell last_kept;
} collection;

static cell keep(collection *self, cell history) {
    history_entry *entries = self->store->entries;
    if (!history || entries[history].marked) {
        return history;
    }
    history_entry *group = &entries[history];
    group->next = keep(self, group->next);
    if (!group->older && !group->locks && group->kind < USE_RETURN) {
        map_key key = {group->code << 16 | (unsigned)group->kind << 8 | group->bytes,
                       (uint64_t)group->next << 32 | order_fate(self->store->strands, group->when)};
        history_entry *twin = map_find(&self->twins, key);
        if (twin) {
            /* The earlier, since a reference count or an outside thread may follow only that. */
            twin->when = group->when < twin->when ? group->when : twin->when;
            return (cell)(twin - entries);
        }
        map_add(&self->twins, key, group);
    }
    for (uint32_t link = history; link && !entries[link].marked; link = entries[link].older) {
        entries[link].marked = true;
    }
    return history;
}

static cell keep_cell(void *context, uint64_t address, cell history) {
    (void)address;
    collection *self = context;
    self->cells++;
    if (history != self->last_found) {
        self->last_found = history;
        self->last_kept = keep(self, history);
    }
    return self->last_kept;
}

/* Returns how many entries stay. */
static size_t sweep(history_store *self) {
    size_t live = 0;
    self->free = 0;
    for (uint32_t index = self->count; index; index--) {
        history_entry *entry = &self->entries[index];
        if (entry->marked) {
            entry->marked = false;
            live++;
        } else {
            origin_release(self->strands, entry->task);
            entry->task = NULL;
            entry->next = self->free;
            self->free = index;
        }
    }
    return live;
}

void history_collect(history_store *self, cell_space *cells) {
    collection under_way = {.store = self, .twins = {.memory = self->strands->memory}};
    cells_visit_all(cells, keep_cell, &under_way);
    map_free(&under_way.twins);
    size_t live = sweep(self);
    self->made = 0;
    self->allowed = FEWEST_BETWEEN_COLLECTIONS + under_way.cells / CELLS_WORTH_AN_ENTRY +
                    (live > self->count / 4 ? live : self->count / 4);
}
