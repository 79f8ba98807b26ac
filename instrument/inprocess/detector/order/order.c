#include "instrument/inprocess/detector/order/order.h"

enum { FINISHED_RUNS_IDENTITY = 1, OUTSIDE_IDENTITY };

typedef struct order_run {
    stamp_set ended; /* the futures that no task of the run will be seen to wait for */
    uint64_t identity;
    uint64_t unfinished_tasks;
    order_task *caller; /* null unless it is nested */
} run;

void order_init(order *self, budget *memory) {
    *self = (order){.memory = memory,
                    .nodes = stamp_set_pool(memory),
                    .tasks = {.memory = memory, .item_size = sizeof(order_task)},
                    .origins = {.memory = memory, .item_size = sizeof(origin)},
                    .runs = {.memory = memory, .item_size = sizeof(run)},
                    .names = {.memory = memory},
                    .last_identity = OUTSIDE_IDENTITY};
    self->outside = (order_task){.identity = OUTSIDE_IDENTITY, .origin = pool_take(&self->origins)};
    *self->outside.origin = (origin){.references = 1};
}

void order_free(order *self) {
    pool_free(&self->nodes);
    pool_free(&self->tasks);
    pool_free(&self->origins);
    pool_free(&self->runs);
    map_free(&self->names);
    budget_free(self->memory, self->sealed, self->sealed_capacity * sizeof *self->sealed);
}

void origin_release(order *self, origin *unwanted) {
    while (unwanted && --unwanted->references == 0) {
        origin *parent = unwanted->parent;
        pool_give(&self->origins, unwanted);
        unwanted = parent;
    }
}

stamp order_new_stamp(order *self) {
    if (self->last_stamp == UINT32_MAX) {
        budget_fail(self->memory, SHORT_OF_STAMPS);
    }
    order_task *task = self->current;
    task->now = ++self->last_stamp;
    stamp_set_add(&self->nodes, &task->past, task->now);
    if (task->has_joined) {
        task->last_join = task->now;
        task->has_joined = false;
    }
    return task->now;
}

/* ---- Tasks and handles ---- */

static order_task *add_task(order *self, order_task **list, order_name name) {
    order_task *task = pool_take(&self->tasks);
    *task = (order_task){.name = name, .identity = ++self->last_identity, .older = *list};
    if (*list) {
        (*list)->newer = task;
    }
    map_add(&self->names, name, task);
    return *list = task;
}

static void remove_task(order *self, order_task *task) {
    order_task **list = task->origin ? &self->newest : &self->promises;
    *(task->newer ? &task->newer->older : list) = task->older;
    if (task->older) {
        task->older->newer = task->newer;
    }
    map_remove(&self->names, task->name);
    stamp_set_free(&self->nodes, &task->past);
    origin_release(self, task->origin);
    pool_give(&self->tasks, task);
}

/* A name that no fork has made is a promise's. */
static order_task *handle_named(order *self, order_name name) {
    order_task *known = map_find(&self->names, name);
    return known ? known : add_task(self, &self->promises, name);
}

static void leave_to_run(order *self, const order_task *task) {
    if (task->run) {
        stamp_set_absorb(&self->nodes, &task->run->ended, task->run->identity, &task->past);
    }
}

static void remove_if_unwanted(order *self, order_task *task) {
    if (task->ready && task->released && !task->waiters) {
        remove_task(self, task);
    }
}

static void join(order *self, order_task *task, const stamp_set *past) {
    stamp_set_absorb(&self->nodes, &task->past, task->identity, past);
    task->now = 0;
    task->has_joined = true;
}

static order_task *start(order *self, order_name name, order_task *parent, run *within,
                         uint64_t site) {
    order_task *task = add_task(self, &self->newest, name);
    task->origin = pool_take(&self->origins);
    *task->origin = (origin){.site = site, .references = 1};
    if (parent) {
        task->origin->fork = order_now(self);
        task->origin->parent = origin_retain(parent->origin);
        task->past = stamp_set_copy(&parent->past);
        task->last_join = parent->last_join;
        parent->now = 0;
    }
    task->parent = parent;
    task->leaks_at_fork = self->leaks;
    task->run = within;
    within->unfinished_tasks++;
    self->unfinished_tasks++;
    return self->expected = task;
}

/* ---- Sealed futures ---- */

static void make_room_to_seal(order *self) {
    size_t kept = 0;
    for (size_t i = 0; i < self->sealed_count; i++) {
        if (map_find(&self->names, self->sealed[i].name)) {
            self->sealed[kept++] = self->sealed[i];
        }
    }
    self->sealed_count = kept;
    if (2 * kept >= self->sealed_capacity) {
        budget_double(self->memory, &self->sealed, &self->sealed_capacity, sizeof *self->sealed);
    }
}

static void seal(order *self, const order_task *future) {
    stamp first = future->origin->fork + 1;
    while (self->sealed_count && self->sealed[self->sealed_count - 1].first >= first) {
        self->sealed_count--;
    }
    if (self->sealed_count == self->sealed_capacity) {
        make_room_to_seal(self);
    }
    self->sealed[self->sealed_count++] = (sealed_future){first, self->last_stamp, future->name};
}

stamp order_fate(const order *self, stamp strand) {
    size_t low = 0;
    for (size_t high = self->sealed_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (self->sealed[middle].last < strand) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < self->sealed_count && self->sealed[low].first <= strand ? self->sealed[low].first
                                                                         : strand;
}

/* ---- Events ---- */

bool order_resume(order *self, order_name name) {
    order_task *task = map_find(&self->names, name);
    if (!task || !task->origin || task->ready) {
        return false;
    }
    self->leaks += task != self->expected;
    self->current = self->expected = task;
    if (!task->waits) {
        return true;
    }
    order_task *awaited = map_find(&self->names, task->awaited);
    if (!awaited->ready) {
        return false;
    }
    join(self, task, &awaited->past);
    task->waits = false;
    awaited->waiters--;
    if (task->touches && awaited->run != task->run) {
        leave_to_run(self, awaited);
    }
    awaited->released |= task->touches;
    remove_if_unwanted(self, awaited);
    return true;
}

void order_run(order *self, order_name root, bool nested, uint64_t site) {
    run *made = pool_take(&self->runs);
    *made = (run){.identity = ++self->last_identity, .caller = nested ? self->current : NULL};
    order_task *task = start(self, root, made->caller, made, site);
    task->released = true;
    if (!nested) {
        join(self, task, &self->finished_runs);
        join(self, task, &self->outside.past);
        task->leaks_at_fork = self->leaks++;
    }
}

void order_fork(order *self, order_name future, uint64_t site) {
    order_task *made = start(self, future, self->current, self->current->run, site);
    /* Another thread may have run strands since the parent's began. */
    self->leaks += made->origin->fork != self->last_stamp;
}

void order_wait(order *self, order_name future, bool touches) {
    handle_named(self, future)->waiters++;
    self->current->waits = true;
    self->current->touches = touches;
    self->current->awaited = future;
}

static void give_value(order *self, order_name promise, const stamp_set *past) {
    order_task *handle = handle_named(self, promise);
    if (!handle->ready) {
        handle->past = stamp_set_copy(past);
        handle->ready = true;
        remove_if_unwanted(self, handle);
    }
}

void order_fulfill(order *self, order_name promise) {
    give_value(self, promise, &self->current->past);
    self->current->now = 0;
    self->leaks++;
}

void order_publish(order *self, stamp_set *into) {
    stamp_set_absorb(&self->nodes, into, 0, &self->current->past);
    self->current->now = 0;
}

void order_release(order *self, order_name future) {
    order_task *handle = handle_named(self, future);
    handle->released = true;
    if (handle->origin && handle->ready &&
        (handle->run != self->current->run || !order_precedes(self, handle->now))) {
        leave_to_run(self, handle);
        self->leaks++;
    }
    remove_if_unwanted(self, handle);
}

/* The run's futures are newer than its root, and it takes their open handles with it. */
static void finish(order *self, run *done) {
    for (order_task *task = self->newest, *older; task && task->identity > done->identity;
         task = older) {
        older = task->older;
        if (task->run == done) {
            leave_to_run(self, task);
            task->run = NULL;
            task->released = true;
            remove_if_unwanted(self, task);
        }
    }
    if (done->caller) {
        join(self, done->caller, &done->ended);
    } else {
        stamp_set_absorb(&self->nodes, &self->finished_runs, FINISHED_RUNS_IDENTITY, &done->ended);
    }
    while (!self->unfinished_tasks && self->promises) {
        remove_task(self, self->promises);
    }
    stamp_set_free(&self->nodes, &done->ended);
    pool_give(&self->runs, done);
}

void order_end(order *self) {
    order_task *task = self->current;
    run *within = task->run;
    order_now(self);
    task->ready = true;
    if (task->released) {
        leave_to_run(self, task);
    } else if (task->leaks_at_fork == self->leaks && task == self->newest) {
        seal(self, task);
    }
    self->expected = task->parent;
    self->current = NULL;
    remove_if_unwanted(self, task);
    self->unfinished_tasks--;
    if (--within->unfinished_tasks == 0) {
        finish(self, within);
    }
}

/* ---- Threads that run no task ---- */

void order_signal(order *self) {
    join(self, &self->outside, &self->current->past);
    self->current->now = 0;
}

void order_enter_outside(order *self) {
    order_switch(self, &self->outside);
    join(self, &self->outside, &self->finished_runs);
    stamp_set_add(&self->nodes, &self->outside_strands, order_now(self));
}

void order_fulfill_outside(order *self, order_name promise) {
    give_value(self, promise, &self->outside_strands);
    self->leaks++;
}

void order_join_outside(order *self) {
    join(self, self->current, &self->outside_strands);
}

/* ---- Blame ---- */

uint64_t order_blame(const order *self, const origin *earlier) {
    while (earlier->parent && !order_precedes(self, earlier->fork)) {
        earlier = earlier->parent;
    }
    for (const origin *own = self->current->origin; own; own = own->parent) {
        if (own->parent == earlier) {
            return own->site;
        }
    }
    return earlier->parent ? earlier->site : 0;
}
