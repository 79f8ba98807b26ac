#include "instrument/inprocess/detector/detector.h"

static void tell(void *context, const history_entry *earlier, const use *later, uint8_t bytes) {
    detector *self = context;
    race found = {self->address - self->address % CELL_BYTES,
                  bytes,
                  {earlier->code, (use_kind)earlier->kind},
                  {later->code, later->kind},
                  earlier->when,
                  earlier->task};
    self->on_race(self->context, &found);
}

void detector_init(detector *self, budget *memory, void (*on_race)(void *, const race *),
                   void *context) {
    order_init(&self->strands, memory);
    lockset_store_init(&self->locksets, memory);
    cells_init(&self->cells, memory);
    self->histories = (history_store){
        .strands = &self->strands, .locksets = &self->locksets, .on_race = tell, .context = self};
    self->on_race = on_race;
    self->context = context;
    detector_strand(self, NULL);
}

void detector_free(detector *self) {
    history_store_free(&self->histories);
    cells_free(&self->cells);
    lockset_store_free(&self->locksets);
    order_free(&self->strands);
}

cell detector_learn(detector *self, uint64_t address, cell history, detector_memo *memo,
                    use access) {
    if (history_wants_collection(&self->histories)) {
        history_collect(&self->histories, &self->cells);
        detector_strand(self, self->locks); /* the memos may name what is gone */
        history = *cells_at(cells_region(&self->cells, address), address);
    }
    self->address = address;
    bool raced = history_check(&self->histories, history, &access);
    cell after = history_after(&self->histories, history, &access);
    if (!raced) {
        uint64_t tag = self->epoch + ((unsigned)access.kind << 8) + access.bytes;
        *memo = (detector_memo){access.code, tag, history, after};
    }
    return after;
}

/* The bytes of the cell at `address` that lie in [low, high). */
static uint8_t bytes_within(uint64_t address, uint64_t low, uint64_t high) {
    unsigned bytes = UINT8_MAX;
    if (low > address) {
        bytes <<= low - address;
    }
    if (high - address < CELL_BYTES) {
        bytes &= (1U << (high - address)) - 1;
    }
    return (uint8_t)bytes;
}

void detector_access_range(detector *self, uint64_t address, uint64_t size, use_kind kind,
                           uint64_t code) {
    uint64_t high = address + size;
    for (uint64_t at = address - address % CELL_BYTES; size && at < high; at += CELL_BYTES) {
        detector_access_cell(self, at, bytes_within(at, address, high), kind, code);
    }
}

typedef struct {
    detector *owner;
    uint64_t low;
    uint64_t high;
    use last_use; /* of all the bytes, before they start afresh */
    cell clean;   /* the latest history that was found not to race with it */
} ending;

static cell forget(void *context, uint64_t address, cell history) {
    const ending *range = context;
    return history_without(&range->owner->histories, history,
                           bytes_within(address, range->low, range->high));
}

static cell forget_unless_returned(void *context, uint64_t address, cell history) {
    const history_entry *first = &((ending *)context)->owner->histories.entries[history];
    return first->kind == USE_RETURN && !first->next ? history : forget(context, address, history);
}

static cell check_and_forget(void *context, uint64_t address, cell history) {
    ending *range = context;
    use access = range->last_use;
    access.bytes = bytes_within(address, range->low, range->high);
    range->owner->address = address;
    if (history != range->clean && !history_check(&range->owner->histories, history, &access) &&
        access.bytes == UINT8_MAX) {
        range->clean = history;
    }
    return forget_unless_returned(context, address, history);
}

static void visit(detector *self, uint64_t address, uint64_t size, use last_use,
                  cell_visitor visitor) {
    ending range = {self, address, address + size, last_use, 0};
    cells_visit(&self->cells, range.low, range.high, visitor, &range);
}

void detector_forget(detector *self, uint64_t address, uint64_t size) {
    visit(self, address, size, (use){0}, forget);
}

void detector_forget_stack(detector *self, uint64_t address, uint64_t size) {
    visit(self, address, size, (use){0}, forget_unless_returned);
}

void detector_return(detector *self, uint64_t address, uint64_t size, uint64_t code) {
    visit(self, address, size, (use){.code = code, .kind = USE_RETURN}, check_and_forget);
}

void detector_free_block(detector *self, uint64_t address, uint64_t size, uint64_t code,
                         bool kept) {
    if (kept) {
        detector_access_range(self, address, size, USE_FREE, code);
    } else {
        visit(self, address, size, (use){code, self->locks, USE_FREE, 0}, check_and_forget);
    }
}

void detector_allow(detector *self, uint64_t address, uint64_t size) {
    uint64_t high = address + size;
    cell whole = history_allowing(&self->histories, 0, UINT8_MAX);
    for (uint64_t at = address - address % CELL_BYTES; size && at < high; at += CELL_BYTES) {
        uint8_t bytes = bytes_within(at, address, high);
        cell_region *region = cells_region(&self->cells, at);
        cell *place = cells_at(region, at);
        *place = bytes == UINT8_MAX ? whole : history_allowing(&self->histories, *place, bytes);
        cells_mark(region, at);
    }
}
