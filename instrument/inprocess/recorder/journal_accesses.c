/* A journal's accesses: those that wsf_access names, and those that come through the tap. */
#include "instrument/inprocess/recorder/journal.h"
#include "instrument/trace/dag/accesses.h"

#include <errno.h>

void journal_set_busy(journal *self, bool busy) {
    atomic_signal_fence(memory_order_seq_cst);
    self->busy = busy;
    /* Read afresh, since a handler may have opened the accesses just now. */
    atomic_signal_fence(memory_order_seq_cst);
    if (self->accesses) {
        tap_set_busy(&self->accesses->tap, busy);
    }
}

static void add_line(journal *self, uint32_t slot, uint64_t line) {
    if (access_writer_full(self->accesses)) {
        pthread_mutex_lock(&self->lock);
        if (!self->closed) {
            access_writer_emit(self->accesses, &self->commons->sink);
        }
        access_writer_reset(self->accesses);
        pthread_mutex_unlock(&self->lock);
    }
    access_writer_add(self->accesses, slot, line);
}

/* The part of a range within `reach` of one of its lines. */
static line_range within(line_range range, uint64_t line, uint64_t reach) {
    return (line_range){line - range.low > reach ? line - reach : range.low,
                        range.high - line > reach ? line + reach : range.high};
}

static void tap_overflow(access_tap *tap, uint32_t slot, uint64_t line) {
    journal *self = tap->owner;
    tap_slot *known = &tap->slots[slot];
    line_range range;
    if (region_set_find(&self->ignored, line, &range)) {
        range = within(range, line, INT32_MAX);
        known->ignored_low = range.low;
        known->ignored_count = (uint32_t)(range.high - range.low);
    } else {
        add_line(self, slot, line);
        range = within(range, line, ACCESS_FAR / 2);
        known->near_low = range.low;
        known->near_count = (uint32_t)(range.high - range.low);
    }
    tap_set_busy(tap, false);
}

static void refresh_regions(journal *self) {
    if (!regions_changed_since(&self->ignored)) {
        return;
    }
    int saved = errno;
    if (!regions_copy(&self->ignored)) {
        sink_fail(&self->commons->sink, ENOMEM);
    }
    errno = saved;
    for (uint32_t slot = 0; slot < ACCESS_SLOTS; slot++) {
        self->accesses->tap.slots[slot].near_count = 0;
        self->accesses->tap.slots[slot].ignored_count = 0;
    }
}

void journal_note_accesses(journal *self) {
    uint64_t count = access_writer_count(self->accesses);
    /* Between strands only a signal handler can have made any; the next strand takes them. */
    if (count > self->noted_accesses && self->running) {
        step_writer_note(&self->steps, NOTE_ACCESSES, count - self->noted_accesses);
        self->noted_accesses = count;
    }
    if (self->tap_user_count) {
        refresh_regions(self);
    }
}

static bool open_accesses(journal *self) {
    int saved = errno;
    access_writer *accesses =
        access_writer_new(self->steps.header.runtime, self->steps.header.worker);
    errno = saved;
    if (!accesses) {
        sink_fail(&self->commons->sink, ENOMEM);
        return false;
    }
    accesses->tap.overflow = tap_overflow;
    accesses->tap.owner = self;
    tap_set_busy(&accesses->tap, true);
    pthread_mutex_lock(&self->lock);
    self->accesses = accesses;
    pthread_mutex_unlock(&self->lock);
    return true;
}

static void lend_tap(journal *self, access_tap **user, size_t request) {
    if (request != TAP_REQUEST) {
        sink_fail(&self->commons->sink, SINK_OTHER_VERSION);
        return;
    }
    if (self->tap_user_count == MOST_TAP_USERS) {
        journal_release_tap(self); /* those that still need it will ask again */
    }
    self->tap_users[self->tap_user_count++] = user;
    refresh_regions(self);
    *user = &self->accesses->tap;
}

void journal_release_tap(journal *self) {
    while (self->tap_user_count) {
        *self->tap_users[--self->tap_user_count] = NULL;
    }
}

static void take_access(journal *self, const void *address, size_t bytes) {
    if (bytes >> 48 == TAP_REQUEST_RANGE >> 48) {
        lend_tap(self, (access_tap **)address, bytes);
    } else if (bytes > MAX_ACCESS_BYTES) {
        sink_fail(&self->commons->sink, SINK_WILD_ACCESS);
    } else {
        uint64_t line = (uintptr_t)address >> ACCESS_LINE_SHIFT;
        for (uint64_t left = access_line_count((uintptr_t)address, bytes); left; left--, line++) {
            add_line(self, access_slot_of_line(line), line);
        }
    }
}

void journal_access(void *worker, const void *address, size_t bytes) {
    journal *self = worker;
    if (!self || self->busy || !self->running || sink_failed(&self->commons->sink) ||
        (self->accesses && self->accesses->tap.busy)) {
        return;
    }
    journal_set_busy(self, true);
    if (self->accesses || open_accesses(self)) {
        take_access(self, address, bytes);
    }
    journal_set_busy(self, false);
}
