/* A journal's accesses: those that wsf_access names, and those that come through the tap. */
#include "instrument/base/mapped.h"
#include "instrument/inprocess/recorder/journal.h"
#include "instrument/inprocess/recorder/sites.h"
#include "instrument/trace/format/tap.h"

#include <errno.h>

/* Calls are at least four bytes apart, so those within 4 KiB of code never share an entry. */
#define KNOWN_CODES 1024U

/* What the last record from a place in the code showed. */
typedef struct {
    uint64_t code;
    uint64_t low_line; /* these lines are all on a stack, or all not */
    uint64_t line_count;
    uint32_t site;
    uint32_t on_stack; /* ACCESS_ON_STACK or 0 */
} known_code;

/* The tap that programs from the `wsf cc` of wsf 0.1 carry with them. They know only lines, and
 * call `overflow` for each that their slot knows nothing of, which here is every one. */
#define LINE_TAP_REQUEST (TAP_REQUEST_RANGE + 1)

typedef struct line_tap {
    uint32_t *cursor;
    uint32_t *limit;
    volatile sig_atomic_t busy; /* `overflow` clears it */
    void (*overflow)(struct line_tap *tap, uint32_t slot, uint64_t line);
    void *owner;
    uint64_t slots[256][4];
} line_tap;

struct journal_accesses {
    access_tap tap;
    access_writer *writer;
    uint64_t noted; /* those that a step has claimed for its strand */
    region_set stacks;
    known_code codes[KNOWN_CODES];
    line_tap lines;
};

void journal_set_busy(journal *self, bool busy) {
    atomic_signal_fence(memory_order_seq_cst);
    self->busy = busy;
    /* Read afresh, since a handler may have opened the accesses just now. */
    atomic_signal_fence(memory_order_seq_cst);
    if (self->accesses) {
        tap_set_busy(&self->accesses->tap, busy);
    }
}

void journal_emit_accesses(journal *self) {
    if (self->accesses && !self->closed) {
        access_writer_emit(self->accesses->writer, &self->commons->sink);
    }
}

static void add_accesses(journal *self, const memory_access *accesses, size_t count) {
    access_writer *writer = self->accesses->writer;
    for (size_t done = 0;
         (done += access_writer_add(writer, accesses + done, count - done)) < count;) {
        pthread_mutex_lock(&self->lock);
        journal_emit_accesses(self);
        access_writer_reset(writer);
        pthread_mutex_unlock(&self->lock);
    }
}

static void add_line(journal *self, uint64_t line, unsigned kind) {
    memory_access access = access_of_line(line, kind);
    add_accesses(self, &access, 1);
}

static void add_allocation(journal *self, const tap_record *record) {
    memory_access piece = {record->address, site_number_in_handler(record->code), 0};
    for (uint64_t left = access_bytes(record->shape); left;) {
        uint64_t bytes = left < ACCESS_MOST_ALLOCATED ? left : ACCESS_MOST_ALLOCATED;
        piece.shape = (uint32_t)access_shape(ACCESS_ALLOCATE, bytes);
        add_accesses(self, &piece, 1);
        piece.address += bytes;
        left -= bytes;
    }
}

static __attribute__((noinline)) void learn(const journal *self, const tap_record *record,
                                            known_code *known) {
    line_range around;
    bool on_stack =
        region_set_find(&self->accesses->stacks, record->address >> ACCESS_LINE_SHIFT, &around);
    uint32_t site =
        known->code == record->code ? known->site : site_number_in_handler(record->code);
    *known = (known_code){record->code, around.low, around.high - around.low, site,
                          on_stack ? ACCESS_ON_STACK : 0};
}

static void drain(access_tap *tap) {
    journal *self = tap->owner;
    known_code *codes = self->accesses->codes;
    const tap_record *end = tap->cursor;
    memory_access batch[TAP_RECORDS];
    size_t count = 0;
    tap->cursor = tap->records;
    for (const tap_record *record = tap->records; record < end; record++) {
        unsigned kind = access_kind(record->shape);
        if (__builtin_expect(kind < ACCESS_ALLOCATE, 1)) {
            known_code *known = &codes[(record->code >> 2) % KNOWN_CODES];
            if (known->code != record->code ||
                (record->address >> ACCESS_LINE_SHIFT) - known->low_line >= known->line_count) {
                learn(self, record, known);
            }
            batch[count++] = (memory_access){record->address, known->site,
                                             (uint32_t)record->shape | known->on_stack};
        } else if (kind == ACCESS_ALLOCATE) {
            add_accesses(self, batch, count);
            count = 0;
            add_allocation(self, record);
        }
    }
    add_accesses(self, batch, count);
}

static void drain_if_any(journal *self) {
    if (self->accesses->tap.cursor != self->accesses->tap.records) {
        drain(&self->accesses->tap);
    }
}

static void take_line(line_tap *tap, uint32_t slot, uint64_t line) {
    (void)slot;
    journal *self = tap->owner;
    if (!self->accesses->tap.busy) {
        line_range around;
        journal_set_busy(self, true);
        drain_if_any(self);
        add_line(self, line,
                 region_set_find(&self->accesses->stacks, line, &around) ? ACCESS_ON_STACK : 0);
        journal_set_busy(self, false);
    }
    tap->busy = false;
}

static void refresh_stacks(journal *self) {
    struct journal_accesses *own = self->accesses;
    if (!regions_changed_since(&own->stacks)) {
        return;
    }
    int saved = errno;
    if (!regions_copy(&own->stacks)) {
        sink_fail(&self->commons->sink, ENOMEM);
    }
    errno = saved;
    for (uint32_t i = 0; i < KNOWN_CODES; i++) {
        own->codes[i].line_count = 0;
    }
}

void journal_note_accesses(journal *self) {
    struct journal_accesses *own = self->accesses;
    drain_if_any(self);
    uint64_t count = access_writer_count(own->writer);
    /* Between strands only a signal handler can have made any; the next strand takes them. */
    if (count > own->noted && self->running) {
        step_writer_note(&self->steps, NOTE_ACCESSES, count - own->noted);
        own->noted = count;
    }
    if (own->tap.user_count) {
        refresh_stacks(self);
    }
}

void journal_free_accesses(struct journal_accesses *own) {
    if (own) {
        access_writer_free(own->writer);
        region_set_free(&own->stacks);
        mapped_free(own, sizeof *own);
    }
}

static bool open_accesses(journal *self) {
    int saved = errno;
    struct journal_accesses *own = mapped_new(sizeof *own);
    if (own) {
        own->writer = access_writer_new(self->steps.header.runtime, self->steps.header.worker);
    }
    errno = saved;
    if (!own || !own->writer) {
        journal_free_accesses(own);
        sink_fail(&self->commons->sink, ENOMEM);
        return false;
    }
    tap_init(&own->tap, drain, self);
    tap_set_busy(&own->tap, true);
    own->lines.overflow = take_line;
    own->lines.owner = self;
    pthread_mutex_lock(&self->lock);
    self->accesses = own;
    pthread_mutex_unlock(&self->lock);
    return true;
}

static void lend_tap(journal *self, void **user, size_t request) {
    struct journal_accesses *own = self->accesses;
    if (request != TAP_REQUEST && request != LINE_TAP_REQUEST) {
        sink_fail(&self->commons->sink, SINK_OTHER_VERSION);
        return;
    }
    refresh_stacks(self);
    tap_lend(&own->tap, user, request == TAP_REQUEST ? (void *)&own->tap : &own->lines);
}

void journal_release_tap(journal *self) {
    if (self->accesses) {
        tap_recall(&self->accesses->tap);
    }
}

static void take_access(journal *self, const void *address, size_t bytes) {
    drain_if_any(self);
    if (bytes >> 48 == TAP_REQUEST_RANGE >> 48) {
        lend_tap(self, (void **)address, bytes);
    } else if (bytes > MAX_ACCESS_BYTES) {
        sink_fail(&self->commons->sink, SINK_WILD_ACCESS);
    } else {
        uint64_t line = (uintptr_t)address >> ACCESS_LINE_SHIFT;
        for (uint64_t left = access_line_count((uintptr_t)address, bytes); left; left--) {
            add_line(self, line++, ACCESS_READ);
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
