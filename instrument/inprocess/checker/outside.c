/* Threads that run no task have no place in the DAG, except through the promises that they fulfill.
 * So what such a thread writes is kept aside, and checked when it next fulfills one: as a strand
 * that precedes the promise's waiters, and follows whatever any task did before it last signalled
 * to other threads. Its reads, its writes under a lock and all other threads go unchecked. */
#include "instrument/inprocess/checker/state.h"

static map_key key_of(const checked_thread *thread, uint64_t address) {
    return (map_key){address >> ACCESS_LINE_SHIFT, (uintptr_t)thread};
}

/* A bit for each byte of the line that is in the range, which overlaps it. */
static uint64_t bytes_of_line(uint64_t line, address_range range) {
    uint64_t from = range.low > line ? UINT64_MAX << (range.low - line) : UINT64_MAX;
    return range.high - line < ACCESS_LINE_BYTES ? from & ~(UINT64_MAX << (range.high - line))
                                                 : from;
}

void outside_write(checked_thread *self, const tap_record *record) {
    if (!checker.open_runs || self->own.locks || self->own.once_depth) {
        return;
    }
    written_line *line = map_find(&checker.written, key_of(self, record->address));
    if (!line) {
        line = pool_take(&checker.line_pool);
        *line = (written_line){.next = self->written,
                               .address = record->address - record->address % ACCESS_LINE_BYTES};
        self->written = line;
        map_add(&checker.written, key_of(self, record->address), line);
    }
    address_range range = {record->address, record->address + access_bytes(record->shape)};
    uint64_t bytes = bytes_of_line(line->address, range);
    line->bytes |= bytes;
    for (unsigned i = 0; i < ACCESS_LINE_BYTES / CELL_BYTES; i++) {
        line->code[i] = (uint8_t)(bytes >> i * CELL_BYTES) ? record->code : line->code[i];
    }
}

static void forget_in(written_line *line, address_range bytes) {
    if (line && line->address < bytes.high && bytes.low < line->address + ACCESS_LINE_BYTES) {
        line->bytes &= ~bytes_of_line(line->address, bytes);
    }
}

void outside_forget(address_range bytes) {
    uint64_t lines = access_line_count(bytes.low, bytes.high - bytes.low);
    for (checked_thread *thread = checker.threads; checker.written.count && thread;
         thread = thread->next) {
        if (lines > checker.written.count) {
            for (written_line *line = thread->written; line; line = line->next) {
                forget_in(line, bytes);
            }
            continue;
        }
        for (uint64_t i = 0; thread->written && i < lines; i++) {
            forget_in(map_find(&checker.written, key_of(thread, bytes.low + i * ACCESS_LINE_BYTES)),
                      bytes);
        }
    }
}

void outside_discard(checked_thread *self) {
    for (written_line *line = self->written, *next; line; line = next) {
        next = line->next;
        map_remove(&checker.written, key_of(self, line->address));
        pool_give(&checker.line_pool, line);
    }
    self->written = NULL;
}

void outside_fulfill(checked_thread *self, order_name promise) {
    detector *races = checker.races;
    order_enter_outside(&races->strands);
    detector_strand(races, NULL);
    checker.told = NULL;
    for (const written_line *line = self->written; line; line = line->next) {
        for (uint64_t i = 0; i < ACCESS_LINE_BYTES / CELL_BYTES; i++) {
            uint8_t bytes = (uint8_t)(line->bytes >> i * CELL_BYTES);
            if (bytes) {
                checker.accesses++;
                detector_access_cell(races, line->address + i * CELL_BYTES, bytes, USE_WRITE,
                                     line->code[i]);
                records_tell_exempt();
            }
        }
    }
    outside_discard(self);
    order_fulfill_outside(&races->strands, promise);
}
