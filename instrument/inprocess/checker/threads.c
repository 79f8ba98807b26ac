/* Gives each of the program's threads a tap, and lets one of them at a time into the checker. */
#include "instrument/inprocess/checker/state.h"

#include "instrument/base/mapped.h"

#include <errno.h>
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_key_t at_thread_exit;
static _Thread_local checked_thread *here;
static _Thread_local int saved_errno;

/* For a thread that is being set up, or is no longer watched. Being busy, it takes no record. */
static access_tap closed_tap = {.busy = true};
static _Thread_local bool closed;

static void enter(checked_thread *self) {
    saved_errno = errno;
    pthread_mutex_lock(&lock);
    records_take(self);
}

static void leave(void) {
    pthread_mutex_unlock(&lock);
    errno = saved_errno;
}

static void drain(access_tap *tap) {
    enter(tap->owner);
    leave();
}

static checked_thread *this_thread(void) {
    if (here) {
        return here;
    }
    int error = errno;
    closed = true;
    checked_thread *self = mapped_new(sizeof *self);
    if (!self || pthread_setspecific(at_thread_exit, self) != 0) {
        checker_stop(STOP_MEMORY);
    }
    tap_init(&self->tap, drain, self);
    self->running = &self->own;
    pthread_mutex_lock(&lock);
    checker.other_threads |= checker.threads != NULL;
    self->next = checker.threads;
    checker.threads = self;
    actor_add(&self->own);
    pthread_mutex_unlock(&lock);
    closed = false;
    errno = error;
    return here = self;
}

checked_thread *checker_enter(void) {
    checked_thread *self = this_thread();
    tap_set_busy(&self->tap, true);
    enter(self);
    return self;
}

void checker_leave(checked_thread *self) {
    leave();
    tap_set_busy(&self->tap, false);
}

void threads_lend_tap(void **user) {
    if (!closed) {
        access_tap *tap = &this_thread()->tap;
        tap_lend(tap, user, tap);
    }
}

static void close_tap(void) {
    closed = true;
    for (size_t i = 0; here && i < here->tap.user_count; i++) {
        *here->tap.users[i] = &closed_tap;
    }
}

static void end_thread(void *thread) {
    checked_thread *self = checker_enter();
    close_tap();
    outside_discard(self);
    actor_remove(&self->own);
    checked_thread **link = &checker.threads;
    while (*link != self) {
        link = &(*link)->next;
    }
    *link = self->next;
    leave();
    here = NULL;
    mapped_free(thread, sizeof *self);
}

static void *do_nothing(void *unused) {
    return unused;
}

void threads_start(void) {
    /* Libraries do without atomics, std::shared_ptr's among them, until a thread has been started.
     * Under the checker the runtime starts none. */
    pthread_t thread;
    if (pthread_key_create(&at_thread_exit, end_thread) != 0 ||
        pthread_atfork(NULL, NULL, close_tap) != 0 ||
        pthread_create(&thread, NULL, do_nothing, NULL) != 0) {
        checker_stop(STOP_MEMORY);
    }
    pthread_join(thread, NULL);
}
