#include "instrument/inprocess/recorder/journal.h"

#include "instrument/base/signals.h"
#include "instrument/inprocess/recorder/sites.h"

#include <errno.h>
#include <stdlib.h>

/* Steps at a site are all timed until it has had this many, so that a long strand amid a stream of
 * tiny ones is not mistaken for one of them. */
#define NEW_SITE_STEPS 1024U

/* Initial-exec: no allocation at first use, and LeakSanitizer can crash on dynamic thread-locals.
 */
static _Thread_local __attribute__((tls_model("initial-exec"))) journal *playing;

journal *journal_new(journal_commons *commons, uint32_t runtime, uint32_t worker) {
    journal *self = calloc(1, sizeof *self);
    if (!self) {
        sink_fail(&commons->sink, ENOMEM);
        return NULL;
    }
    self->commons = commons;
    pthread_mutex_init(&self->lock, NULL);
    step_writer_init(&self->steps, runtime, worker);
    return self;
}

void journal_close(journal *self) {
    sigset_t before = signals_hold();
    pthread_mutex_lock(&self->lock);
    if (!self->closed) {
        /* Steps first: under a running worker, each then has its accesses. */
        step_writer_emit(&self->steps, &self->commons->sink);
        journal_emit_accesses(self);
    }
    self->closed = true;
    pthread_mutex_unlock(&self->lock);
    signals_allow(&before);
}

void journal_free(journal *self) {
    pthread_mutex_destroy(&self->lock);
    numbering_free(&self->sites);
    journal_free_accesses(self->accesses);
    free(self);
}

static void flush_steps(journal *self) {
    pthread_mutex_lock(&self->lock);
    if (!self->closed) {
        step_writer_emit(&self->steps, &self->commons->sink);
    }
    step_writer_reset(&self->steps);
    pthread_mutex_unlock(&self->lock);
}

static numbering_cell *learn_site(journal *self, const void *address) {
    int saved = errno;
    uint32_t number = site_number(address);
    numbering_cell *site = number ? numbering_add(&self->sites, (uintptr_t)address, number) : NULL;
    if (!site) {
        sink_fail(&self->commons->sink, ENOMEM);
    }
    errno = saved;
    return site;
}

static familiar_site *familiar_place(journal *self, const void *address) {
    return &self->familiar[((uintptr_t)address >> 2) % FAMILIAR_SITES];
}

static void add_step(journal *self, const wsf_step *step) {
    bool has_site = event_has_operand(step->event);
    numbering_cell *site = has_site ? numbering_find(&self->sites, (uintptr_t)step->site) : NULL;
    bool unknown_site = has_site && !site;
    bool full = step_writer_full(&self->steps);
    bool ordinary = step->origin == WSF_ORIGIN_LOCAL && step->event != WSF_EVENT_NONE &&
                    !unknown_site && !full && (!site || site->tally == NEW_SITE_STEPS);
    step_extras extras = {.ticks = STEP_UNTIMED};
    if (ordinary && self->clock.untimed) {
        self->clock.untimed--;
    } else {
        extras.ticks = worker_clock_read(&self->clock);
    }
    if (full) {
        flush_steps(self);
    }
    site = unknown_site ? learn_site(self, step->site) : site;
    if (site) {
        extras.site = site->number;
        if (site->tally < NEW_SITE_STEPS) {
            site->tally++;
        } else {
            *familiar_place(self, step->site) = (familiar_site){step->site, site->number};
        }
    }
    if (step->origin == WSF_ORIGIN_ROOT) {
        /* Relaxed: the start of the run, which set the epoch, is ordered before its first step. */
        extras.epoch = atomic_load_explicit(&self->commons->epoch, memory_order_relaxed);
        extras.ticket = atomic_fetch_add_explicit(&self->commons->tickets, 1, memory_order_relaxed);
    }
    if (self->accesses) {
        journal_note_accesses(self);
    }
    step_writer_add(&self->steps, step, extras);
    self->running = step->origin != WSF_ORIGIN_NONE;
    if (full || unknown_site) {
        /* The recorder's own detours are charged to no strand. */
        step_writer_note(&self->steps, NOTE_PAUSE, worker_clock_read(&self->clock));
    }
}

static __attribute__((noinline)) void step_slowly(journal *self, const wsf_step *step) {
    journal_set_busy(self, true);
    add_step(self, step);
    journal_set_busy(self, false);
}

/* A copy for each common event leaves few branches, and lets each be predicted by itself. */
static inline __attribute__((always_inline)) void step_quickly(journal *self, const wsf_step *given,
                                                               wsf_event event) {
    const familiar_site *site = familiar_place(self, given->site);
    if (event != WSF_EVENT_END && site->address != given->site) {
        step_slowly(self, given);
        return;
    }
    self->clock.untimed--;
    /* Volatile keeps two fields from being read as one vector, which would have to wait until the
     * runtime's separate stores of them had reached the cache. */
    const volatile wsf_step *fresh = given;
    wsf_step step = {.event = event,
                     .rank = dag_event_waits(event) ? given->rank : 0,
                     .future = given->future,
                     .origin = WSF_ORIGIN_LOCAL,
                     .thread = fresh->thread,
                     .strand = fresh->strand};
    step_writer_add(&self->steps, &step,
                    (step_extras){.site = site->number, .ticks = STEP_UNTIMED});
}

void journal_step(void *worker, const wsf_step *step) {
    journal *self = worker;
    if (!self) {
        return;
    }
    bool quick = self->clock.untimed && step->origin == WSF_ORIGIN_LOCAL && !self->accesses &&
                 !step_writer_full(&self->steps);
    if (quick && step->event == WSF_EVENT_FORK) {
        step_quickly(self, step, WSF_EVENT_FORK);
    } else if (quick && step->event == WSF_EVENT_END) {
        step_quickly(self, step, WSF_EVENT_END);
    } else if (quick && step->event == WSF_EVENT_TOUCH) {
        step_quickly(self, step, WSF_EVENT_TOUCH);
    } else {
        step_slowly(self, step);
    }
}

void journal_active(void *worker, bool active) {
    journal *self = worker;
    if (!self) {
        return;
    }
    if (playing) {
        journal_release_tap(playing);
    }
    if (active) {
        self->outer = playing;
    }
    playing = active ? self : self->outer;
}

bool journal_end_caller(void) {
    if (!playing || !playing->running) {
        return false;
    }
    journal_step(playing, &(wsf_step){.event = WSF_EVENT_END, .future = playing->steps.thread});
    return true;
}
