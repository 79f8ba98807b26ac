#include "instrument/recorder/journal.h"

#include "instrument/recorder/sites.h"

#include <errno.h>
#include <stdlib.h>

/* Steps at a site are all timed until it has had this many, so that a long strand amid a stream of
 * tiny ones is not mistaken for one of them. */
#define NEW_SITE_STEPS 1024U

static _Thread_local journal *playing;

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
    pthread_mutex_lock(&self->lock);
    if (!self->closed) {
        /* Steps first: under a running worker, each then has its accesses. */
        step_writer_emit(&self->steps, &self->commons->sink);
        if (self->accesses) {
            access_writer_emit(self->accesses, &self->commons->sink);
        }
    }
    self->closed = true;
    pthread_mutex_unlock(&self->lock);
}

void journal_free(journal *self) {
    pthread_mutex_destroy(&self->lock);
    numbering_free(&self->sites);
    access_writer_free(self->accesses);
    free(self->ignored.ranges);
    free(self->tap_users);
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

static void add_step(journal *self, const wsf_step *step, numbering_cell *site) {
    bool unknown_site = !site && event_has_operand(step->event);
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
        site->tally += site->tally < NEW_SITE_STEPS;
        extras.site = site->number;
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

static __attribute__((noinline)) void step_slowly(journal *self, const wsf_step *step,
                                                  numbering_cell *site) {
    access_writer *accesses = self->accesses;
    if (accesses) {
        tap_set_busy(&accesses->tap, true);
    }
    add_step(self, step, site);
    if (accesses) {
        tap_set_busy(&accesses->tap, false);
    }
}

void journal_step(void *worker, const wsf_step *step) {
    journal *self = worker;
    if (!self) {
        return;
    }
    numbering_cell *site = NULL;
    bool familiar = step->event == WSF_EVENT_END;
    if (event_has_operand(step->event)) {
        site = numbering_find(&self->sites, (uintptr_t)step->site);
        familiar = site && site->tally == NEW_SITE_STEPS;
    }
    if (!familiar || !self->clock.untimed || step->origin != WSF_ORIGIN_LOCAL || self->accesses ||
        step_writer_full(&self->steps)) {
        step_slowly(self, step, site);
        return;
    }
    self->clock.untimed--;
    step_writer_add(&self->steps, step,
                    (step_extras){.site = site ? site->number : 0, .ticks = STEP_UNTIMED});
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
