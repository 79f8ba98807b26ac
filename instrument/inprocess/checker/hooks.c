/* The observer's hooks under --races. A runtime's context, which is also its one worker's, is a
 * number that tells its names from those of other runtimes. */
#include "instrument/inprocess/checker/state.h"

static order_name name_in(const void *runtime, wsf_name name) {
    return (order_name){name, (uintptr_t)runtime};
}

static void *runtime_open(const wsf_config *config) {
    checked_thread *self = checker_enter();
    if (!checker.executable) {
        checker_stop(STOP_NOT_A_MODEL);
    }
    if (config->workers != 1) {
        checker_stop(STOP_LOST_TRACK); /* the library knows nothing of `worker_id` */
    }
    uintptr_t number = ++checker.runtimes;
    checker_leave(self);
    return (void *)number;
}

static void *worker_open(void *runtime, int id) {
    (void)id;
    return runtime;
}

/* ---- Runs ---- */

static void run_begin(void *runtime) {
    checked_thread *self = checker_enter();
    visit *made = pool_take(&checker.visit_pool);
    *made = (visit){.outer = self->visits, .runtime = runtime, .caller = self->running};
    self->visits = made;
    visit **last = &checker.unstarted;
    while (*last) {
        last = &(*last)->next;
    }
    *last = made;
    self->running = NULL;
    checker.open_runs++;
    atomic_fetch_add_explicit(&checker.board->open_runs, 1, memory_order_relaxed);
    checker_leave(self);
}

/* The earliest of a runtime's visits that has no root yet, or else the one given, if it has none.
 */
static visit *take_unstarted(const void *runtime, const visit *given) {
    for (visit **link = &checker.unstarted; *link; link = &(*link)->next) {
        visit *found = *link;
        if (found->runtime == runtime || found == given) {
            *link = found->next;
            return found;
        }
    }
    return NULL;
}

static void run_end(void *runtime, const wsf_stats *totals) {
    (void)runtime;
    (void)totals;
    checked_thread *self = checker_enter();
    visit *ended = self->visits;
    take_unstarted(NULL, ended);
    self->visits = ended->outer;
    self->running = ended->caller;
    pool_give(&checker.visit_pool, ended);
    checker.told = NULL;
    checker.open_runs--;
    for (checked_thread *each = checker.threads; each && !checker.open_runs; each = each->next) {
        outside_discard(each);
    }
    atomic_fetch_sub_explicit(&checker.board->open_runs, 1, memory_order_relaxed);
    checker_leave(self);
}

/* ---- Steps ---- */

void checker_saw_code(const actor *running) {
    if (running->task && checker.sight != SIGHT_OF_CODE) {
        if (checker.sight == SIGHT_OF_FORKS) {
            atomic_fetch_sub_explicit(&checker.board->blind, 1, memory_order_relaxed);
        }
        checker.sight = SIGHT_OF_CODE;
    }
}

static void note_fork(actor *parent) {
    checker_count_forks(1);
    if (checker.sight == SIGHT_OF_NOTHING) {
        checker.sight = SIGHT_OF_FORKS;
        atomic_fetch_add_explicit(&checker.board->blind, 1, memory_order_relaxed);
    }
    parent->unfinished_at_fork = checker.races->strands.unfinished_tasks;
    if (parent->frames) {
        parent->frames->forked = true;
    }
}

static void end_strand(actor *running, const void *runtime, const wsf_step *step) {
    order *strands = &checker.races->strands;
    order_name future = name_in(runtime, step->future);
    running->worker = step->event == WSF_EVENT_FULFILL ? running->worker : -1;
    stamp_set_free(&strands->nodes, &running->other_users);
    switch (step->event) {
    case WSF_EVENT_FORK:
        note_fork(running);
        order_fork(strands, future, (uintptr_t)step->site);
        break;
    case WSF_EVENT_TOUCH:
    case WSF_EVENT_GET:
        order_wait(strands, future, step->event == WSF_EVENT_TOUCH);
        break;
    case WSF_EVENT_FULFILL:
        order_fulfill(strands, future);
        break;
    case WSF_EVENT_RUN:
        order_run(strands, future, true, (uintptr_t)step->site);
        break;
    default:
        order_end(strands);
        actor_remove(running);
        pool_give(&checker.actor_pool, running);
    }
}

static void begin_run(const void *runtime, order_name root) {
    const visit *started = take_unstarted(runtime, NULL);
    bool nested = started && started->caller && started->caller->task;
    if (nested) {
        actor_attend(started->caller);
    }
    order_run(&checker.races->strands, root, nested, 0);
}

static actor *begin_strand(const checked_thread *self, const void *runtime, const wsf_step *step) {
    order *strands = &checker.races->strands;
    order_name name = name_in(runtime, step->thread);
    if (step->origin == WSF_ORIGIN_ROOT) {
        begin_run(runtime, name);
    }
    if (!order_resume(strands, name)) {
        checker_stop(STOP_LOST_TRACK);
    }
    actor *running = strands->current->owner;
    if (!running) {
        running = strands->current->owner = pool_take(&checker.actor_pool);
        *running = (actor){.task = strands->current, .stack = self->next_stack};
        actor_add(running);
    }
    if (running->frames && running->unfinished_at_fork) {
        running->frames->shared |= strands->unfinished_tasks > running->unfinished_at_fork;
    }
    running->unfinished_at_fork = 0;
    actor_attend(running);
    return running;
}

static void step(void *runtime, const wsf_step *made) {
    checked_thread *self = checker_enter();
    if (made->event != WSF_EVENT_NONE) {
        if (!self->running || !self->running->task) {
            checker_stop(STOP_LOST_TRACK);
        }
        end_strand(self->running, runtime, made);
    }
    self->running = made->origin == WSF_ORIGIN_NONE ? NULL : begin_strand(self, runtime, made);
    self->spin.address = 0;
    checker_leave(self);
}

static void fulfill_from_outside(void *runtime, wsf_name promise, const void *site) {
    (void)site;
    checked_thread *self = checker_enter();
    if (self->running && self->running->task) { /* of another runtime */
        order_fulfill(&checker.races->strands, name_in(runtime, promise));
        actor_attend(self->running);
    } else {
        outside_fulfill(self, name_in(runtime, promise));
    }
    checker_leave(self);
}

static void release(void *runtime, wsf_name future) {
    checked_thread *self = checker_enter();
    order_release(&checker.races->strands, name_in(runtime, future));
    checker_leave(self);
}

/* ---- Memory and workers ---- */

static void reuse(void *runtime, const void *low, size_t bytes, bool is_stack) {
    (void)runtime;
    address_range range = {(uintptr_t)low, (uintptr_t)low + bytes};
    checked_thread *self = checker_enter();
    if (is_stack) {
        self->next_stack = range;
        detector_forget_stack(checker.races, range.low, bytes);
    } else {
        records_add_block(range)->is_frame = true;
    }
    checker_leave(self);
}

/* In turn, so that parallel strands seldom have the same one, and what they share by mistake is
 * not taken for a worker's own. */
static int worker_id(void *runtime, int workers) {
    (void)runtime;
    checked_thread *self = checker_enter();
    actor *running = self->running;
    if (running && running->worker < 0) {
        running->worker = (int)(checker.ids_given++ % (uint64_t)workers);
        actor_attend(running);
    }
    int id = running ? running->worker : 0;
    checker_leave(self);
    return id;
}

const wsf_observer checker_race_hooks = {.version = WSF_OBSERVER_VERSION,
                                         .size = sizeof(wsf_observer),
                                         .runtime_open = runtime_open,
                                         .worker_open = worker_open,
                                         .run_begin = run_begin,
                                         .run_end = run_end,
                                         .step = step,
                                         .outside_fulfill = fulfill_from_outside,
                                         .release = release,
                                         .reuse = reuse,
                                         .worker_id = worker_id};
