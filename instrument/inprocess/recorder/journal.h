/* What one worker records: its steps and its accesses, each in a buffer of fixed size.
 *
 * Invariant: only the thread that plays the worker adds to the buffers. Whoever empties one holds
 * the lock, so that a thread that exits the process can close the journal under a running worker.
 * The hooks leave errno as they found it.
 *
 * A signal handler's accesses can come at any moment, even from within malloc or from within the
 * recorder. So the path of an access never calls malloc, and drops one that finds it busy. */
#ifndef INSTRUMENT_INPROCESS_RECORDER_JOURNAL_H
#define INSTRUMENT_INPROCESS_RECORDER_JOURNAL_H

#include "instrument/base/numbering.h"
#include "instrument/inprocess/recorder/clock.h"
#include "instrument/inprocess/recorder/regions.h"
#include "instrument/trace/writer/access_writer.h"
#include "instrument/trace/writer/step_writer.h"

#include <pthread.h>
#include <signal.h>

/* What the journals of a process share. */
typedef struct {
    trace_sink sink;
    _Atomic uint64_t epoch; /* advances when a run begins while none is under way */
    _Atomic uint64_t tickets;
} journal_commons;

#define FAMILIAR_SITES 64

typedef struct {
    const void *address;
    uint32_t number;
} familiar_site;

typedef struct journal {
    worker_clock clock;
    numbering sites;                   /* a cell's tally counts its uses while the site is new */
    struct journal_accesses *accesses; /* null until the first */
    bool running;
    volatile sig_atomic_t busy;             /* as the tap's, which may not exist yet */
    familiar_site familiar[FAMILIAR_SITES]; /* some of the sites that are no longer new */

    journal_commons *commons;
    struct journal *sibling; /* in the list of its runtime */
    struct journal *outer;   /* the journal that its thread played before, in another runtime */
    pthread_mutex_t lock;
    bool closed;
    step_writer steps;
} journal;

/* Null if memory runs out; the hooks accept that. */
journal *journal_new(journal_commons *commons, uint32_t runtime, uint32_t worker);

/* Writes out what the buffers hold. Nothing is written after it. */
void journal_close(journal *self);

void journal_free(journal *self);

/* The hooks of <wsf/observer.h>. */
void journal_step(void *worker, const wsf_step *step);
void journal_access(void *worker, const void *address, size_t bytes);
void journal_active(void *worker, bool active);

/* If the calling thread is running a task, ends that task's thread, which has called exit(), and
 * returns true. */
bool journal_end_caller(void);

/* Between journal.c and journal_accesses.c. */
void journal_set_busy(journal *self, bool busy);
void journal_note_accesses(journal *self);
void journal_release_tap(journal *self);
void journal_emit_accesses(journal *self); /* with the lock held */
void journal_free_accesses(struct journal_accesses *own);

#endif
