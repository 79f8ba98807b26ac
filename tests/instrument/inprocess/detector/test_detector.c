/* The detector against brute force. For each access of a random program, the bytes on which it is
 * said to race must be exactly those that it shares with an earlier, parallel, conflicting one. */
#include "instrument/inprocess/detector/detector.h"
#include "tests/support/basics/allocate.h"
#include "tests/support/platform.h"
#include "tests/support/programs/closure.h"
#include "tests/support/suite.h"

#include <string.h>

#define NONE UINT32_MAX
#define BASE (CELL_REGION_BYTES - 24) /* so that the bytes lie in two regions */

enum { BYTES = 64, LOCKS = 2 };
typedef enum { FUTURE_FIRST, PARENT_FIRST, ANY_ORDER, ORDERS } run_order;
enum { UNLOCKED, READ_LOCKED, WRITE_LOCKED };

typedef struct {
    uint32_t place;
    uint64_t bytes;
    use_kind kind;
    uint8_t locks[LOCKS];
} logged;

typedef struct {
    uint32_t next_op;
    uint32_t awaited;
    uint32_t root;
    uint32_t unfinished; /* of a root's run */
    bool ready;
} task_state;

typedef struct {
    const program *code;
    closure truth;
    detector *under_test;
    uint64_t random;
    uint32_t writes_in_64;
    uint32_t locked_in_4;
    task_state *tasks;
    uint32_t *waiting; /* tasks that have not ended, the next to run last */
    uint32_t waiting_count;
    logged *log;
    size_t log_count;
    uint64_t reported;
    size_t racing;
} trial;

static void out_of_room(shortage what) {
    ck_abort_msg("the detector is short of %d", what);
}

static void note_race(void *context, const race *found) {
    ((trial *)context)->reported |= (uint64_t)found->bytes << (found->address - BASE);
}

static bool conflict(const logged *one, const logged *other) {
    bool writes = one->kind & 1 || other->kind & 1;
    bool atomic = one->kind >= USE_ATOMIC_READ && other->kind >= USE_ATOMIC_READ;
    for (int i = 0; i < LOCKS; i++) {
        if (one->locks[i] && other->locks[i] && one->locks[i] + other->locks[i] > 2 * READ_LOCKED) {
            return false;
        }
    }
    return writes && !atomic;
}

static uint64_t random_bytes(trial *self, uint32_t *first, uint32_t *size) {
    *size = random_below(&self->random, 8) ? 1U << random_below(&self->random, 4)
                                           : 1 + random_below(&self->random, 20);
    *first = random_below(&self->random, BYTES - *size + 1);
    *first -= random_below(&self->random, 8) ? *first % *size : 0;
    return ((UINT64_C(1) << *size) - 1) << *first;
}

static void make_access(trial *self, uint32_t place) {
    uint32_t first;
    uint32_t size;
    logged made = {.place = place, .bytes = random_bytes(self, &first, &size)};
    if (random_below(&self->random, 200) == 0) {
        detector_forget(self->under_test, BASE + first, size);
        for (size_t i = 0; i < self->log_count; i++) {
            self->log[i].bytes &= ~made.bytes;
        }
        return;
    }
    made.kind = (random_below(&self->random, 64) < self->writes_in_64 ? USE_WRITE : USE_READ) +
                (first < 16 && random_below(&self->random, 16) ? USE_ATOMIC_READ : 0);
    const lockset *locks = NULL;
    for (int i = 0; i < LOCKS; i++) {
        if (random_below(&self->random, 4) < self->locked_in_4) {
            made.locks[i] = random_below(&self->random, 3) ? WRITE_LOCKED : READ_LOCKED;
            locks = lockset_with(&self->under_test->locksets, locks, (uint64_t)(LOCKS - i),
                                 made.locks[i] == WRITE_LOCKED);
        }
    }
    if (locks != self->under_test->locks) {
        detector_strand(self->under_test, locks);
    }
    if (random_below(&self->random, 300) == 0) {
        self->under_test->histories.allowed = 0; /* so that a collection comes soon */
    }
    self->reported = 0;
    detector_access(self->under_test, BASE + first, size, made.kind,
                    random_below(&self->random, 2));
    uint64_t expected = 0;
    for (size_t i = 0; i < self->log_count; i++) {
        const logged *earlier = &self->log[i];
        if (earlier->bytes & made.bytes && conflict(earlier, &made) &&
            closure_parallel(&self->truth, earlier->place, place)) {
            expected |= earlier->bytes & made.bytes;
        }
    }
    if (self->reported != expected) {
        ck_abort_msg("seed %lu, access %zu: bytes %lx race, but %lx were reported",
                     self->code->options.seed, self->log_count, expected, self->reported);
    }
    self->racing += expected != 0;
    self->log = allocate_one_more(self->log, self->log_count, sizeof made);
    self->log[self->log_count++] = made;
}

static order_name name_of(uint32_t future) {
    return (order_name){future, 0};
}

static bool can_run(const trial *self, uint32_t task) {
    uint32_t awaited = self->tasks[task].awaited;
    return awaited == NONE || (self->tasks[awaited].ready && !self->tasks[awaited].unfinished);
}

static uint32_t take_next(trial *self, run_order how) {
    uint32_t at = how == ANY_ORDER ? random_below(&self->random, self->waiting_count)
                                   : self->waiting_count - 1;
    while (!can_run(self, self->waiting[at])) {
        at = (at ? at : self->waiting_count) - 1;
    }
    uint32_t task = self->waiting[at];
    memmove(self->waiting + at, self->waiting + at + 1, (--self->waiting_count - at) * sizeof task);
    return task;
}

static void add_task(trial *self, uint32_t task, uint32_t root) {
    self->tasks[task] = (task_state){.awaited = NONE, .root = root};
    self->tasks[root].unfinished++;
    self->waiting[self->waiting_count++] = task;
}

/* False if the op does not end the strand. */
static bool perform(trial *self, uint32_t task, program_op op, run_order how) {
    order *strands = &self->under_test->strands;
    task_state *own = &self->tasks[task];
    if (op.kind == OP_RELEASE) {
        order_release(strands, name_of(op.operand));
    }
    if (!program_op_ends_strand(op) && op.kind != OP_SYNC_ON) {
        return false;
    }
    if (op.kind == OP_FORK && how == PARENT_FIRST) {
        add_task(self, op.operand, own->root);
    }
    self->waiting[self->waiting_count++] = task;
    if (op.kind == OP_FORK) {
        order_fork(strands, name_of(op.operand), op.operand);
        if (how != PARENT_FIRST) {
            add_task(self, op.operand, own->root);
        }
    } else if (op.kind == OP_FULFILL) {
        order_fulfill(strands, name_of(op.operand));
        self->tasks[op.operand].ready = true;
    } else if (op.kind == OP_RUN) {
        order_run(strands, name_of(op.operand), true, op.operand);
        add_task(self, own->awaited = op.operand, op.operand);
    } else {
        order_wait(strands, name_of(own->awaited = op.operand), op.kind != OP_GET);
    }
    return true;
}

static void run_strand(trial *self, uint32_t task, run_order how) {
    const program_future *code = &self->code->futures[task];
    task_state *own = &self->tasks[task];
    if (!order_resume(&self->under_test->strands, name_of(task))) {
        ck_abort_msg("seed %lu: task %u cannot be resumed", self->code->options.seed, task);
    }
    detector_strand(self->under_test, NULL);
    own->awaited = NONE;
    for (;;) {
        while (random_below(&self->random, 2)) {
            make_access(self, closure_place(&self->truth, task, own->next_op));
        }
        if (own->next_op == code->op_count) {
            break;
        }
        if (perform(self, task, code->ops[own->next_op++], how)) {
            return;
        }
    }
    order_end(&self->under_test->strands);
    own->ready = true;
    self->tasks[own->root].unfinished--;
}

/* One detector serves all the programs, so that stamps run high and histories are collected. */
static void try_programs(run_order how, uint64_t count, uint32_t most_forks) {
    static detector under_test;
    budget memory = {.limit = SIZE_MAX, .exhausted = out_of_room};
    trial self;
    size_t racing = 0;
    size_t accesses = 0;
    under_test = (detector){0};
    detector_init(&under_test, &memory, note_race, &self);
    for (uint64_t seed = how * count; seed < (how + 1) * count; seed++) {
        program *code = program_generate(program_varied(seed, most_forks));
        self = (trial){.code = code,
                       .truth = closure_of(code),
                       .under_test = &under_test,
                       .random = seed,
                       .writes_in_64 = 1U << seed % 6,
                       .locked_in_4 = (uint32_t)(seed / 6 % 3 ? 0 : 1 + seed / 18 % 4),
                       .tasks = allocate_zeroed(code->future_count, sizeof(task_state)),
                       .waiting = allocate_zeroed(code->future_count, sizeof(uint32_t))};
        order_run(&under_test.strands, name_of(0), false, 0);
        add_task(&self, 0, 0);
        while (self.waiting_count) {
            run_strand(&self, take_next(&self, how), how);
        }
        ck_assert_msg(under_test.strands.names.count == 0, "seed %lu left a handle", seed);
        racing += self.racing;
        accesses += self.log_count;
        closure_free(&self.truth);
        free(self.tasks);
        free(self.waiting);
        free(self.log);
        program_free(code);
    }
    ck_assert_uint_gt(racing, accesses / 20);
    ck_assert_uint_gt(accesses - racing, accesses / 4);
    detector_free(&under_test);
    ck_assert_uint_eq(memory.used, 0);
}

START_TEST(small_programs_race_where_the_closure_says) {
    try_programs((run_order)_i, platform_scaled(1500, 150), 24);
}
END_TEST

START_TEST(large_programs_race_where_the_closure_says) {
    try_programs((run_order)_i, platform_scaled(12, 3), 500);
}
END_TEST

/* ---- What is kept ---- */

typedef struct {
    detector own;
    budget memory;
    uint64_t last_name;
    uint64_t leaves;
    size_t races;
} bench;

static void count_race(void *context, const race *found) {
    (void)found;
    ((bench *)context)->races++;
}

static void go_on(bench *self, uint64_t task) {
    if (!order_resume(&self->own.strands, (order_name){task, 0})) {
        ck_abort_msg("task %lu cannot be resumed", task);
    }
    detector_strand(&self->own, NULL);
}

static bench *bench_new(size_t limit) {
    bench *self = allocate_zeroed(1, sizeof *self);
    self->memory = (budget){.limit = limit, .exhausted = out_of_room};
    detector_init(&self->own, &self->memory, count_race, self);
    order_run(&self->own.strands, (order_name){0, 0}, false, 0);
    go_on(self, 0);
    return self;
}

static void tree(bench *self, uint64_t task, int depth) {
    detector_access(&self->own, BASE, 8, USE_READ, 1);
    detector_access(&self->own, BASE + 8, 8, USE_ATOMIC_WRITE, 2);
    if (depth == 0) {
        detector_access(&self->own, 2 * BASE + 8 * self->leaves++, 8, USE_WRITE, 3);
    } else {
        uint64_t child = ++self->last_name;
        order_fork(&self->own.strands, (order_name){child, 0}, 1);
        go_on(self, child);
        tree(self, child, depth - 1);
        order_end(&self->own.strands);
        go_on(self, task);
        tree(self, task, depth - 1);
        order_wait(&self->own.strands, (order_name){child, 0}, true);
        go_on(self, task);
    }
}

START_TEST(memory_does_not_grow_with_forks_or_accesses) {
    bench *self = bench_new(8 << 20);
    tree(self, 0, (int)platform_scaled(18, 15));
    detector_access(&self->own, BASE, 16, USE_WRITE, 4);
    detector_access(&self->own, 2 * BASE, 8 * self->leaves, USE_WRITE, 4);
    ck_assert_uint_eq(self->races, 0);
    detector_free(&self->own);
    free(self);
}
END_TEST

START_TEST(a_collection_may_replace_the_history_that_is_being_extended) {
    bench *self = bench_new(SIZE_MAX);
    order_fork(&self->own.strands, (order_name){++self->last_name, 0}, 1);
    go_on(self, 1);
    tree(self, 1, 2);
    order_end(&self->own.strands);
    go_on(self, 0);
    self->own.histories.allowed = 0;
    detector_access(&self->own, 2 * BASE + 8 * (self->leaves - 1), 8, USE_READ, 4);
    detector_access(&self->own, 2 * BASE + 8 * (self->leaves - 1), 8, USE_READ, 5);
    ck_assert_uint_eq(self->races, 2);
    detector_free(&self->own);
    free(self);
}
END_TEST

/* Each of many readers may be the one that is left untouched. */
START_TEST(one_untouched_reader_among_thousands_is_found) {
    enum { READERS = 5000 };
    const uint64_t untouched[] = {0, 1, READERS / 2, READERS};
    bench *self = bench_new(SIZE_MAX);
    for (uint64_t reader = 1; reader <= READERS; reader++) {
        order_fork(&self->own.strands, (order_name){reader, 0}, 1);
        go_on(self, reader);
        detector_access(&self->own, BASE, 8, USE_READ, 1);
        order_end(&self->own.strands);
        go_on(self, 0);
    }
    for (uint64_t i = 0; i < READERS; i++) {
        uint64_t reader = 1 + i * 7919 % READERS;
        if (reader != untouched[_i]) {
            order_wait(&self->own.strands, (order_name){reader, 0}, true);
            go_on(self, 0);
        }
    }
    detector_access(&self->own, BASE + 7, 1, USE_WRITE, 2);
    ck_assert_uint_eq(self->races, untouched[_i] != 0);
    detector_free(&self->own);
    free(self);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("race detector");
    TCase *all = test_case(suite, "detector");
    tcase_add_loop_test(all, small_programs_race_where_the_closure_says, 0, ORDERS);
    tcase_add_loop_test(all, large_programs_race_where_the_closure_says, 0, ORDERS);
    tcase_add_test(all, a_collection_may_replace_the_history_that_is_being_extended);
    tcase_add_test(all, memory_does_not_grow_with_forks_or_accesses);
    tcase_add_loop_test(all, one_untouched_reader_among_thousands_is_found, 0, 4);
    return suite;
}
