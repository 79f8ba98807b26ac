/* Writes a program by acting out one random interleaving of its threads.
 *
 * No deadlock: a wait is written down only once its value exists, so the order of writing is a
 * topological order of the DAG. No misuse: a thread uses a handle only while it holds a right to
 * it. Rights travel along the DAG's edges (down a fork, back through a touch or a run), and only
 * the holder of the sole right ends a handle, so every get happens before that. */
#include "tests/support/basics/allocate.h"
#include "tests/support/programs/program.h"

#include <string.h>

enum { NOBODY = 0, RECENT = 6 }; /* the outermost root is never waited for, so 0 is free */

typedef struct {
    uint32_t *items;
    uint32_t count;
} list;

typedef struct {
    list rights;     /* handles that the thread may use; at its end, those that it returns */
    list duties;     /* promises that it has to fulfill */
    list waiters;    /* threads that mean to wait for this future */
    uint32_t forks;  /* left for it and its descendants to make */
    uint32_t wanted; /* the future that it means to wait for */
    uint32_t holders;
    uint32_t run; /* the root that it was made under */
    bool ready;
    uint32_t caller, unfinished; /* of a root */
} actor;

typedef struct {
    program *code;
    program_options options;
    actor *actors;
    list runnable;
    uint64_t random;
    uint32_t fork_percent, leaf_percent; /* the temperament of this program */
} writer;

static void append(list *to, uint32_t item) {
    to->items = allocate_one_more(to->items, to->count, sizeof item);
    to->items[to->count++] = item;
}

static uint32_t take(list *from, uint32_t place) {
    uint32_t item = from->items[place];
    memmove(from->items + place, from->items + place + 1, (--from->count - place) * sizeof item);
    return item;
}

/* The item's place, or the list's length. */
static uint32_t find(const list *in, uint32_t item) {
    for (uint32_t place = in->count; place-- > 0;) {
        if (in->items[place] == item) {
            return place;
        }
    }
    return in->count;
}

static bool chance(writer *w, uint32_t percent) {
    return random_below(&w->random, 100) < percent;
}

static uint32_t recent_place(writer *w, const list *in) {
    return in->count - 1 - random_below(&w->random, in->count < RECENT ? in->count : RECENT);
}

static void emit(writer *w, uint32_t self, program_op_kind kind, uint32_t operand) {
    program_future *thread = &w->code->futures[self];
    thread->ops = allocate_one_more(thread->ops, thread->op_count, sizeof(program_op));
    thread->ops[thread->op_count++] = (program_op){kind, operand};
    thread->strand_count += program_op_ends_strand((program_op){kind, operand});
    w->code->op_counts[kind]++;
}

/* Moves every actor, so callers keep indices and not pointers. */
static uint32_t add_future(writer *w, program_future_kind kind, uint32_t run) {
    uint32_t index = w->code->future_count++;
    w->code->futures = allocate_one_more(w->code->futures, index, sizeof(program_future));
    w->actors = allocate_one_more(w->actors, index, sizeof(actor));
    w->code->futures[index] =
        (program_future){.kind = kind, .strand_count = kind != FUTURE_PROMISE};
    w->actors[index] = (actor){.holders = 1, .run = kind == FUTURE_ROOT ? index : run};
    if (kind != FUTURE_PROMISE) {
        w->actors[w->actors[index].run].unfinished++;
        append(&w->runnable, index);
    }
    return index;
}

static void make_ready(writer *w, uint32_t future) {
    w->actors[future].ready = true;
    while (w->actors[future].waiters.count > 0) {
        append(&w->runnable, take(&w->actors[future].waiters, 0));
    }
}

static void make_promise(writer *w, uint32_t self, list *promises) {
    uint32_t promise = add_future(w, FUTURE_PROMISE, w->actors[self].run);
    emit(w, self, OP_PROMISE, promise);
    append(&w->actors[self].rights, promise);
    append(promises, promise);
}

static void fulfill(writer *w, uint32_t self) {
    list *duties = &w->actors[self].duties;
    uint32_t promise = take(duties, recent_place(w, duties));
    emit(w, self, OP_FULFILL, promise);
    make_ready(w, promise);
}

static void hand_down(writer *w, actor *parent, actor *child) {
    bool any = w->options.shape == SHAPE_ANY;
    for (int tries = 0; tries < 3 && parent->rights.count > 0 && chance(w, 60); tries++) {
        uint32_t place = recent_place(w, &parent->rights);
        uint32_t future = parent->rights.items[place];
        if (find(&child->rights, future) < child->rights.count) {
            continue;
        }
        append(&child->rights, future);
        if (any && chance(w, w->code->futures[future].kind == FUTURE_PROMISE ? 90 : 35)) {
            w->actors[future].holders++;
        } else {
            take(&parent->rights, place);
        }
    }
    if (any && parent->duties.count > 0 && chance(w, 25)) {
        append(&child->duties, take(&parent->duties, recent_place(w, &parent->duties)));
    }
}

/* A fork, or a nested run. */
static void start_thread(writer *w, uint32_t self, bool run) {
    list promises = {0};
    while (w->options.shape == SHAPE_LOCAL_TOUCH && !run && chance(w, 40)) {
        make_promise(w, self, &promises);
    }
    static const program_future_kind kinds[] = {FUTURE_PLAIN, FUTURE_PLAIN, FUTURE_TYPED,
                                                FUTURE_TYPED, FUTURE_LARGE};
    program_future_kind kind = run ? FUTURE_ROOT : kinds[random_below(&w->random, 5)];
    uint32_t index = add_future(w, kind, w->actors[self].run);
    actor *parent = &w->actors[self];
    actor *child = &w->actors[index];
    emit(w, self, run ? OP_RUN : OP_FORK, index);
    parent->forks -= !run;
    child->forks = chance(w, w->leaf_percent) ? 0 : random_below(&w->random, parent->forks + 1);
    parent->forks -= child->forks;
    child->duties = promises;
    child->caller = self;
    if (w->options.shape == SHAPE_ANY || (w->options.shape == SHAPE_SINGLE_TOUCH && !run)) {
        hand_down(w, parent, child);
    }
    if (!run) {
        append(&parent->rights, index);
    }
}

/* Takes over the rights that a thread returned, save those that ended with their run. */
static void inherit(writer *w, uint32_t self, uint32_t from) {
    list *rights = &w->actors[self].rights;
    for (uint32_t i = 0; i < w->actors[from].rights.count; i++) {
        uint32_t future = w->actors[from].rights.items[i];
        if (w->actors[w->actors[future].run].unfinished == 0) {
            continue;
        }
        if (w->actors[future].holders > 1 && find(rights, future) < rights->count) {
            w->actors[future].holders--;
        } else {
            append(rights, future);
        }
    }
}

static bool returns_rights(const writer *w) {
    return w->options.shape == SHAPE_ANY || w->options.shape == SHAPE_SINGLE_TOUCH;
}

/* Returns false if the thread has to wait first. */
static bool use_right(writer *w, uint32_t self, uint32_t place) {
    actor *me = &w->actors[self];
    uint32_t future = me->rights.items[place];
    bool sole = w->actors[future].holders == 1;
    if (!me->wanted && !w->options.touch_all && chance(w, 8)) {
        take(&me->rights, place);
        if (sole && chance(w, 60)) {
            emit(w, self, OP_RELEASE, future);
        }
        return true;
    }
    me->wanted = w->actors[future].ready ? NOBODY : future;
    if (me->wanted) {
        append(&w->actors[future].waiters, self);
        return false;
    }
    bool may_get = w->options.shape == SHAPE_ANY || w->options.shape == SHAPE_LOCAL_TOUCH;
    if (!sole || (may_get && chance(w, 20))) {
        emit(w, self, OP_GET, future);
        if (!sole && chance(w, 40)) {
            take(&me->rights, place); /* for good: the handle stays open */
        }
    } else {
        emit(w, self, OP_TOUCH, take(&me->rights, place));
        if (returns_rights(w)) {
            inherit(w, self, future);
        }
    }
    return true;
}

static void end_thread(writer *w, uint32_t self) {
    make_ready(w, self);
    uint32_t root = w->actors[self].run;
    if (--w->actors[root].unfinished == 0 && root != 0) {
        inherit(w, w->actors[root].caller, root);
        append(&w->runnable, w->actors[root].caller);
    }
}

static void emit_work(writer *w, uint32_t self) {
    while (w->options.blocks > 0 && chance(w, 55)) {
        emit(w, self, OP_ACCESS, random_below(&w->random, w->options.blocks));
    }
    if (w->options.spin > 0 && chance(w, 50)) {
        emit(w, self, OP_SPIN, 1 + random_below(&w->random, w->options.spin));
    }
    if (random_below(&w->random, 4 * w->options.forks + 1) < w->options.naps) {
        emit(w, self, OP_NAP, 0);
    }
}

/* Writes a little more of a thread. Returns whether it can go on. */
static bool act(writer *w, uint32_t self) {
    actor *me = &w->actors[self];
    if (me->wanted) {
        return use_right(w, self, find(&me->rights, me->wanted));
    }
    emit_work(w, self);
    if (me->forks > 0 && (me->rights.count == 0 || chance(w, w->fork_percent))) {
        bool run = w->options.nested && chance(w, 6);
        start_thread(w, self, run);
        return !run;
    }
    if (w->options.shape == SHAPE_ANY && me->forks > 0 && chance(w, 35)) {
        list duties = me->duties;
        make_promise(w, self, &duties);
        w->actors[self].duties = duties;
        return true;
    }
    if (me->duties.count > 0 && chance(w, me->forks > 0 ? 25 : 70)) {
        fulfill(w, self);
        return true;
    }
    bool finished = me->forks == 0 && me->duties.count == 0;
    bool may_return = returns_rights(w) && w->code->futures[self].kind != FUTURE_ROOT;
    if (finished && (me->rights.count == 0 || (may_return && chance(w, 15)))) {
        end_thread(w, self);
        return false;
    }
    if (me->rights.count == 0) {
        return true;
    }
    bool newest = w->options.shape == SHAPE_FORK_JOIN;
    return use_right(w, self, newest ? me->rights.count - 1 : recent_place(w, &me->rights));
}

/* The waits that threads mean to make form a cycle. Those for one promise give up their right. */
static void break_cycle(writer *w) {
    for (uint32_t promise = w->code->future_count; promise-- > 0;) {
        list *waiters = &w->actors[promise].waiters;
        if (w->code->futures[promise].kind != FUTURE_PROMISE || waiters->count == 0) {
            continue;
        }
        while (waiters->count > 0) {
            uint32_t index = take(waiters, 0);
            take(&w->actors[index].rights, find(&w->actors[index].rights, promise));
            w->actors[index].wanted = NOBODY;
            append(&w->runnable, index);
        }
        return;
    }
    abort(); /* futures alone cannot form a cycle */
}

program *program_generate(program_options options) {
    writer w = {.code = allocate_zeroed(1, sizeof(program)), .options = options};
    w.code->options = options;
    w.random = random_mix(options.seed);
    w.fork_percent = 45 + random_below(&w.random, 45);
    w.leaf_percent = 10 + random_below(&w.random, 70);
    add_future(&w, FUTURE_ROOT, 0);
    w.actors[0].forks = options.forks;
    while (w.actors[0].unfinished > 0) {
        if (w.runnable.count == 0) {
            break_cycle(&w);
        }
        uint32_t place = random_below(&w.random, w.runnable.count);
        if (!act(&w, w.runnable.items[place])) {
            w.runnable.items[place] = w.runnable.items[w.runnable.count - 1];
            w.runnable.count--;
        }
    }
    program_choose_spawns(w.code);
    for (uint32_t i = 0; i < w.code->future_count; i++) {
        w.code->futures[i].first_strand = w.code->strand_count;
        w.code->strand_count += w.code->futures[i].strand_count;
        free(w.actors[i].rights.items);
        free(w.actors[i].duties.items);
        free(w.actors[i].waiters.items);
    }
    free(w.actors);
    free(w.runnable.items);
    return w.code;
}
