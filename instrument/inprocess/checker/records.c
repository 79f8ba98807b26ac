/* Takes the records out of a thread's tap. */
#include "instrument/inprocess/checker/state.h"

#include <time.h>

/* A task that has loaded one atomic for so long, with hardly anything else between, is waiting for
 * a task that cannot run until it stops. */
#define SPIN_PATIENCE_NS UINT64_C(3000000000)
enum { SPIN_MOST_BETWEEN = 8, SPINS_BETWEEN_CLOCKS = 64 };

/* Of a larger block, a use after its free is not looked for: that would take much shadow memory
 * for what may never have been touched. */
#define MOST_MARKED_FREE (UINT64_C(64) << 20)

_Static_assert((int)USE_READ == ACCESS_READ && (int)USE_WRITE == ACCESS_WRITE &&
                   (int)USE_ATOMIC_WRITE == (ACCESS_ATOMIC | ACCESS_WRITE),
               "an access's kind is its use");

static bool is_checked(const actor *running) {
    return running && running->task && !running->once_depth;
}

/* ---- The heap ---- */

static void start_afresh(address_range bytes) {
    detector_forget(checker.races, bytes.low, bytes.high - bytes.low);
    outside_forget(bytes);
}

block *records_add_block(address_range bytes) {
    map_key key = {bytes.low, 0};
    block *made = map_find(&checker.blocks, key);
    if (!made) {
        map_add(&checker.blocks, key, made = pool_take(&checker.block_pool));
    }
    *made = (block){.bytes = bytes};
    start_afresh(bytes);
    return made;
}

static void free_block(const actor *running, const tap_record *record) {
    block *freed = map_find(&checker.blocks, (map_key){record->address, 0});
    if (!freed || freed->freed_at) {
        return;
    }
    uint64_t size = freed->bytes.high - freed->bytes.low;
    if (is_checked(running) && !freed->is_frame) {
        checker.accesses++;
        detector_free_block(checker.races, freed->bytes.low, size, record->code,
                            size <= MOST_MARKED_FREE);
        records_tell_exempt();
        outside_forget(freed->bytes);
    } else {
        start_afresh(freed->bytes);
    }
    freed->freed_at = record->code;
}

void records_tell_exempt(void) {
    for (; checker.exempt; checker.exempt = checker.exempt->next) {
        address_range bytes = checker.exempt->bytes;
        if (!checker.exempt->exempt) {
            detector_allow(checker.races, bytes.low, bytes.high - bytes.low);
        }
        checker.exempt->exempt = true;
    }
}

/* ---- Waiting ---- */

static void watch_for_spinning(checked_thread *self, const tap_record *record) {
    uint64_t number = self->records + (uint64_t)(record - self->tap.records);
    if (record->address != self->spin.address || number - self->spin.record > SPIN_MOST_BETWEEN) {
        self->spin.repeats = 0;
        self->spin.since_ns = 0;
    }
    self->spin.address = record->address;
    self->spin.record = number;
    if (++self->spin.repeats % SPINS_BETWEEN_CLOCKS || checker.threads->next) {
        return;
    }
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    uint64_t now = (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
    self->spin.since_ns = self->spin.since_ns ? self->spin.since_ns : now;
    if (now - self->spin.since_ns > SPIN_PATIENCE_NS &&
        checker.races->strands.unfinished_tasks > 1) {
        checker.board->stop_place = findings_place(record->code);
        checker_stop(STOP_SPINNING);
    }
}

static void signal_outside(actor *running) {
    if (running->task && checker.other_threads) {
        order_signal(&checker.races->strands);
        actor_attend(running);
    }
}

/* ---- Records ---- */

static void take_access(checked_thread *self, const tap_record *record, unsigned kind) {
    if (is_checked(self->running)) {
        checker.accesses++;
        detector_access(checker.races, record->address, access_bytes(record->shape), (use_kind)kind,
                        record->code);
        records_tell_exempt();
    }
    if (kind == USE_ATOMIC_READ && self->running->task) {
        watch_for_spinning(self, record);
    } else if (kind == USE_ATOMIC_WRITE) {
        signal_outside(self->running);
    } else if (kind == USE_WRITE && !self->running->task) {
        outside_write(self, record);
    }
}

static void take_from_actor(checked_thread *self, const tap_record *record, unsigned kind) {
    actor *running = self->running;
    switch (kind) {
    case RECORD_CALL:
        checker_saw_code(running);
        actor_call(running, record);
        break;
    case RECORD_RETURN:
        actor_return(running);
        break;
    case RECORD_LOCK:
    case RECORD_LOCK_SHARED:
        actor_lock(running, record->address, kind == RECORD_LOCK);
        break;
    case RECORD_UNLOCK:
        actor_unlock(running, record->address);
        signal_outside(running);
        break;
    case RECORD_ONCE:
    case RECORD_ONCE_DONE:
        running->once_depth += kind == RECORD_ONCE ? 1 : -(uint32_t)(running->once_depth > 0);
        break;
    case RECORD_NEW_THREAD:
    case RECORD_SIGNAL:
        checker.other_threads |= kind == RECORD_NEW_THREAD;
        signal_outside(running);
        break;
    case RECORD_DROP:
    case RECORD_LAST_DROP:
        actor_drop(running, record->address, kind == RECORD_LAST_DROP);
        break;
    case RECORD_JOINED:
        if (running->task) {
            order_join_outside(&checker.races->strands);
            actor_attend(running);
        }
        break;
    default:
        if (kind <= USE_ATOMIC_WRITE) {
            take_access(self, record, kind);
        }
    }
}

static void take(checked_thread *self, const tap_record *record) {
    unsigned kind = access_kind(record->shape);
    address_range bytes = {record->address, record->address + access_bytes(record->shape)};
    if (kind == ACCESS_ALLOCATE) {
        block *made = records_add_block(bytes);
        made->site = record->code;
        made->by_task = self->running && self->running->task;
    } else if (kind == ACCESS_FREE) {
        free_block(self->running, record);
    } else if (kind == RECORD_MAP) {
        start_afresh(bytes);
    } else if (kind == RECORD_ALLOW) {
        detector_allow(checker.races, bytes.low, bytes.high - bytes.low);
    } else if (kind == RECORD_EXECUTABLE) {
        checker.executable = true;
    } else if (self->running) {
        take_from_actor(self, record, kind);
    }
}

/* The plain loads and stores at the front, which are nearly all that there are. */
static const tap_record *take_plain(const tap_record *record, const tap_record *end) {
    detector *races = checker.races;
    for (; record < end && access_kind(record->shape) <= ACCESS_WRITE && !checker.exempt;
         record++) {
        checker.accesses++;
        detector_access(races, record->address, access_bytes(record->shape),
                        (use_kind)access_kind(record->shape), record->code);
    }
    records_tell_exempt();
    return record;
}

static const tap_record *skip_plain(const tap_record *record, const tap_record *end) {
    while (record < end && access_kind(record->shape) <= ACCESS_WRITE) {
        record++;
    }
    return record;
}

void records_take(checked_thread *self) {
    const tap_record *end = self->tap.cursor;
    uint64_t before = checker.accesses;
    if (self->running && self->running != checker.told) {
        actor_attend(self->running);
    }
    for (const tap_record *record = self->tap.records; record < end;) {
        if (is_checked(self->running)) {
            record = take_plain(record, end);
        } else if (!checker.open_runs) {
            record = skip_plain(record, end);
        }
        if (record < end) {
            take(self, record++);
        }
    }
    self->records += (uint64_t)(end - self->tap.records);
    self->tap.cursor = self->tap.records;
    if (checker.accesses != before) {
        atomic_fetch_add_explicit(&checker.board->accesses, checker.accesses - before,
                                  memory_order_relaxed);
    }
}
